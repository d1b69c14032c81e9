/* The JNI side of every library: it announces the library's entry, and calls any library's. */
#include "wristhar_jni.h"

#include <stddef.h>

#include "wristhar_bridge.h"

typedef int32_t (*entry_point)(int32_t call, int32_t argument, void *exchange, void *state);

int32_t JNI_OnLoad(wristhar_jni_machine *machine, void *reserved) {
    (void)reserved;
    void *found = NULL;
    if ((*machine)->GetEnv(machine, &found, WRISTHAR_JNI_VERSION) != 0) {
        return WRISTHAR_JNI_ERROR;
    }
    wristhar_jni_env *env = found;
    void *bridge = (*env)->FindClass(env, "org/wristhar/Bridge");
    void *announce =
        bridge ? (*env)->GetStaticMethodID(env, bridge, "announce", "(Ljava/lang/String;J)V")
               : NULL;
    void *name = announce ? (*env)->NewStringUTF(env, wristhar_bridge_library) : NULL;
    if (name == NULL) {
        return WRISTHAR_JNI_ERROR;
    }
    wristhar_jni_value arguments[2];
    arguments[0].object = name;
    arguments[1].number = (int64_t)(uintptr_t)wristhar_bridge;
    (*env)->CallStaticVoidMethodA(env, bridge, announce, arguments);
    return (*env)->ExceptionCheck(env) ? WRISTHAR_JNI_ERROR : WRISTHAR_JNI_VERSION;
}

/* Java binds this to whichever library it finds first. All are alike, as `entry` picks the code. */
int32_t Java_org_wristhar_Bridge_enter(wristhar_jni_env *env, void *type, int64_t entry,
                                       int32_t call, int32_t argument, void *exchange,
                                       void *state) {
    (void)type;
    return ((entry_point)(uintptr_t)entry)(call, argument,
                                           (*env)->GetDirectBufferAddress(env, exchange),
                                           (*env)->GetDirectBufferAddress(env, state));
}
