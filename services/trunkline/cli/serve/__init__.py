"""`trunkline serve`"""
