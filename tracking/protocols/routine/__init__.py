"""A short cut for the reports that say only where a vehicle is, which is nearly all of them.

The decoder stays the authority. From a routine report that it has read, we learn a form: a
pattern that only frames of the same layout and the same meaning can match. Those are then
recognised in one step and read by the thousand. Any other frame goes to the decoder.
"""
