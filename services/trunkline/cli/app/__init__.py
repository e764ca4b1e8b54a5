"""`trunkline app`"""
