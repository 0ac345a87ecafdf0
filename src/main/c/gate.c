/* The native half of fsvs.posix.JniCalls. It holds no logic: it calls a C function and notes errno. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <jni.h>

#define METHOD(type, name) JNIEXPORT type JNICALL Java_fsvs_posix_JniCalls_##name

METHOD(jlong, function)(JNIEnv *env, jobject self, jstring name)
{
    const char *text = (*env)->GetStringUTFChars(env, name, NULL);
    if (text == NULL)
        return 0;
    void *function = dlsym(RTLD_DEFAULT, text);
    (*env)->ReleaseStringUTFChars(env, name, text);
    return (jlong) function;
}

METHOD(jlong, call)(JNIEnv *env, jobject self, jlong function, jlong error,
                    jlong a, jlong b, jlong c, jlong d, jlong e, jlong f, jlong g)
{
    long result = ((long (*)(long, ...)) function)(a, b, c, d, e, f, g);
    *(int *) error = errno;
    return result;
}

METHOD(jlong, address)(JNIEnv *env, jobject self, jobject buffer)
{
    return (jlong) (*env)->GetDirectBufferAddress(env, buffer);
}

METHOD(jobject, memory)(JNIEnv *env, jobject self, jlong address, jlong length)
{
    return (*env)->NewDirectByteBuffer(env, (void *) address, length);
}
