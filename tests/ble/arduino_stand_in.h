/* The signatures that the sketch calls in Arduino, FreeRTOS, Bluefruit and the IMU's library.
 * Compiling against them checks the sketch's own C++ and its use of our headers, and no more. */
#pragma once
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { LOW, OUTPUT, AR_INTERNAL_3_0, VBAT_ENABLE, PIN_VBAT, NRF_SUCCESS, I2C_MODE, IMU_SUCCESS };
enum { CHR_PROPS_NOTIFY, CHR_PROPS_WRITE, SECMODE_OPEN, SECMODE_NO_ACCESS, BANDWIDTH_MAX };
enum { BLE_GAP_ADV_FLAGS_LE_ONLY_GENERAL_DISC_MODE, TASK_PRIO_NORMAL, pdTRUE, portMAX_DELAY };
enum { configTICK_RATE_HZ = 1024 };
const double DEG_TO_RAD = 0.01745;
extern struct Factory {
    uint32_t DEVICEID[2];
} *NRF_FICR;

void pinMode(int, int), digitalWrite(int, int), analogReference(int), analogReadResolution(int);
void delay(uint32_t);
uint32_t millis(), analogRead(int), sd_rand_application_vector_get(uint8_t *, uint8_t);
int constrain(int, int, int);

typedef void *QueueHandle_t, *SemaphoreHandle_t;
typedef uint32_t TickType_t;
void *xQueueCreate(unsigned, unsigned), *xSemaphoreCreateMutex();
long xQueueSend(void *, const void *, TickType_t), xQueueReceive(void *, void *, TickType_t);
long xQueueReset(void *), xSemaphoreTake(void *, TickType_t), xSemaphoreGive(void *);
long xTaskCreate(void (*)(void *), const char *, uint16_t, void *, unsigned, void **);
void taskENTER_CRITICAL(), taskEXIT_CRITICAL(), vTaskDelay(TickType_t);
TickType_t xTaskGetTickCount();

struct LSM6DS3 {
    LSM6DS3(uint8_t, uint8_t);
    struct {
        uint8_t accelEnabled, gyroEnabled;
        uint16_t accelSampleRate, gyroSampleRate, accelRange, gyroRange;
    } settings;
    int begin(), writeRegister(uint8_t, uint8_t), readRegister(uint8_t *, uint8_t);
    int readRegisterRegion(uint8_t *, uint8_t, uint8_t);
    float calcGyro(int16_t), calcAccel(int16_t);
};

struct BLEService {
    BLEService(const char *);
    void begin();
};
struct BLECharacteristic {
    BLECharacteristic(const char *);
    void setProperties(uint8_t), setPermission(int, int), setMaxLen(uint16_t), begin();
    void setWriteCallback(void (*)(uint16_t, BLECharacteristic *, uint8_t *, uint16_t));
    bool notify(const void *, uint16_t);
};
struct BLEBas {
    void begin(), write(uint8_t);
};
struct BLEDis {
    void begin(), setManufacturer(const char *), setModel(const char *);
};
struct BLEConnection {
    bool connected(), requestDataLengthUpdate(), requestMtuExchange(uint16_t);
    uint16_t getMtu();
};
extern struct Stack {
    void configPrphBandwidth(uint8_t), begin(), setName(const char *);
    uint16_t connHandle();
    BLEConnection *Connection(uint16_t);
    struct {
        void setConnInterval(uint16_t, uint16_t), setConnectCallback(void (*)(uint16_t));
    } Periph;
    struct {
        void addFlags(uint8_t), addService(BLEService &), addName();
        void restartOnDisconnect(bool), start(uint16_t);
    } Advertising, ScanResponse;
} Bluefruit;
