from object_library import Function

twice = Function(name="twice", arguments=("z",), expression="(2*z.real if z != 0 else 0)")
