/* The few parts of jni.h that the libraries use, so that building them needs no NDK and no JDK.
 * The places in the two tables are fixed by the JNI specification. */
#ifndef WRISTHAR_JNI_H
#define WRISTHAR_JNI_H

#include <stdint.h>

enum { WRISTHAR_JNI_VERSION = 0x00010006, WRISTHAR_JNI_ERROR = -1 };

typedef union wristhar_jni_value {
    int64_t number;
    void *object;
} wristhar_jni_value;

typedef const struct wristhar_jni_functions *wristhar_jni_env;
typedef const struct wristhar_jni_machine_functions *wristhar_jni_machine;

struct wristhar_jni_functions {
    void *before_6[6];
    void *(*FindClass)(wristhar_jni_env *env, const char *name);
    void *before_113[106];
    void *(*GetStaticMethodID)(wristhar_jni_env *env, void *type, const char *name,
                               const char *signature);
    void *before_143[29];
    void (*CallStaticVoidMethodA)(wristhar_jni_env *env, void *type, void *method,
                                  const wristhar_jni_value *arguments);
    void *before_167[23];
    void *(*NewStringUTF)(wristhar_jni_env *env, const char *text);
    void *before_228[60];
    uint8_t (*ExceptionCheck)(wristhar_jni_env *env);
    void *before_230[1];
    void *(*GetDirectBufferAddress)(wristhar_jni_env *env, void *buffer);
};

struct wristhar_jni_machine_functions {
    void *before_6[6];
    int32_t (*GetEnv)(wristhar_jni_machine *machine, void **env, int32_t version);
};

#endif
