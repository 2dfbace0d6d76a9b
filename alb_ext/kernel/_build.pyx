"""A hash of every compiled module's sources, which setup.py works out. It is the same on each platform."""

cdef extern from *:
    """
    #define ALB_QUOTED(word) #word
    #define ALB_TEXT(macro) ALB_QUOTED(macro)
    """
    const char* SOURCES "ALB_TEXT(ALB_SOURCES)"

BUILT_FROM = SOURCES.decode("ascii")
