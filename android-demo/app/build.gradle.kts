plugins {
    id("com.android.application")
}

val library = rootProject.file("bundle/android/wristhar-model.aar")
check(library.exists()) {
    "Export a model first. In android-demo, run: har-export daily --target android --out bundle"
}

android {
    namespace = "org.wristhar.demo"
    compileSdk = 35
    defaultConfig {
        applicationId = "org.wristhar.demo"
        minSdk = 26
        targetSdk = 34
        versionCode = 1
        versionName = "1.0"
    }
    buildTypes {
        // Benchmark this build. It is signed with the debug key, so that it installs as it is.
        release {
            signingConfig = signingConfigs.getByName("debug")
        }
    }
    compileOptions {
        sourceCompatibility = JavaVersion.VERSION_1_8
        targetCompatibility = JavaVersion.VERSION_1_8
    }
}

dependencies {
    implementation(files(library))
    // Only the benchmark uses it. Without this line the app runs the native model alone.
    implementation("org.pytorch:executorch-android:1.4.0")
}
