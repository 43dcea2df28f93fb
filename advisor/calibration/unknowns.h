// What the measurements of a target leave open, and how to find it out.

#ifndef STRIPEWISE_ADVISOR_CALIBRATION_UNKNOWNS_H_
#define STRIPEWISE_ADVISOR_CALIBRATION_UNKNOWNS_H_

#include <optional>
#include <string>

#include "advisor/calibration/estimate.h"
#include "advisor/evidence/evidence.h"
#include "stripewise/v1/model.pb.h"

namespace stripewise::calibration {

inline constexpr char kTooIdle[] = "too idle to tell";

void AddUnknown(Estimate& estimate, const std::string& summary, const std::string& remedy);

// Sets the obstacle, beside which no other unknown matters.
void GiveUp(Estimate& estimate, const char* obstacle, const std::string& summary,
            const std::string& remedy);

// Gives up if there is nothing to fit.
void NameMissingEvidence(const topology::Target& target, const evidence::Readings& readings,
                         const std::optional<evidence::Evidence>& evidence, Estimate& estimate);

// Gives up on drives that are far slower than any of the kind that they were fitted as.
void NameMisfit(v1::DriveKind known_kind, v1::DriveKind fitted_kind, Estimate& estimate);

// Where the fitted model, which saturates at `limit`, goes beyond the evidence.
void NoteLimitsOfFit(const evidence::Evidence& evidence, const v1::Model& model,
                     v1::DriveKind known_kind, double limit, Estimate& estimate);

// What the scenario still lacks.
void NoteGaps(const std::optional<evidence::Evidence>& evidence, Estimate& estimate);

}  // namespace stripewise::calibration

#endif  // STRIPEWISE_ADVISOR_CALIBRATION_UNKNOWNS_H_
