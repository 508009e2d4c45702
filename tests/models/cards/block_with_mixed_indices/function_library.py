from object_library import Function

re = Function(name="re", arguments=("z",), expression="z.real")
