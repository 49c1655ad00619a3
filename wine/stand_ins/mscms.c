/* Qt imports these for the colour profiles of screens. */
#define STUB(name) __declspec(dllexport) void *name(void) { return 0; }
STUB(GetColorProfileFromHandle)
STUB(CloseColorProfile)
STUB(WcsCreateIccProfile)
STUB(OpenColorProfileW)
