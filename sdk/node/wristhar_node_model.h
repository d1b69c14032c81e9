/* Joins an exported model to a node, for the decisions mode. */
#ifndef WRISTHAR_NODE_MODEL_H
#define WRISTHAR_NODE_MODEL_H

#include "wristhar_node.h"

static inline wristhar_node_model wristhar_node_model_of(const wristhar_model *model,
                                                         wristhar_recognizer *recognizer) {
    wristhar_node_model joined;
    joined.model = model;
    joined.recognizer = recognizer;
    joined.id = wristhar_model_id(model);
    joined.label_count = (uint16_t)wristhar_model_label_count(model);
    joined.label = wristhar_model_label;
    joined.push = wristhar_recognizer_push;
    joined.reset = wristhar_recognizer_reset;
    return joined;
}

#endif
