package org.wristhar;

/** Another runtime's copy of the network, in place of the native one. */
interface Network {
    /** Runs a method on one input of shape (1, rows, columns), and gives its outputs. */
    float[][] run(String method, float[] input, int rows, int columns);

    void close();
}
