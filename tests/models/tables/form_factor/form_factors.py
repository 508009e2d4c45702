from object_library import FormFactor

FF = FormFactor(name="FF", type="real", value="1/(1 + P(-1,3)*P(-1,3)/1e6)")
