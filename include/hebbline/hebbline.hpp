#pragma once

#include "hebbline/error.hpp"
#include "hebbline/experiment.hpp"
#include "hebbline/figure.hpp"
#include "hebbline/recording.hpp"
#include "hebbline/result.hpp"
#include "hebbline/run.hpp"
#include "hebbline/setting.hpp"
#include "hebbline/table.hpp"
