/* pyserial imports these for its list of ports, which is empty under Wine. */
#define STUB(name) __declspec(dllexport) void *name(void) { return 0; }
STUB(CM_MapCrToWin32Err)
STUB(CM_Get_Parent)
STUB(CM_Get_Device_IDW)
