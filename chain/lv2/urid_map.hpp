#pragma once

#include <lv2/urid/urid.h>

namespace echoform::host {

/// One table for the whole process, safe from any thread.
LV2_URID_Map* urid_map();
LV2_URID_Unmap* urid_unmap();
LV2_URID urid(const char* uri);

}  // namespace echoform::host
