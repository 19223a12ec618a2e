"""A model beside events: does it suit them, and where not?"""
