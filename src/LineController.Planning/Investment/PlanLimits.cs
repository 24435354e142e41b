namespace LineController.Planning.Investment;

/// <summary>The upper limits that a plan has to keep. A limit that is null does not apply.</summary>
/// <param name="Budget">The sum of all purchases, in any scenario.</param>
/// <param name="ShortfallRisk">The chance that some period's demand is not met.</param>
/// <param name="Utilisation">The utilisation of any type of the catalogue, in any period of any scenario.</param>
/// <param name="Quality">The figure of <see cref="QualityModel"/>, where lower is better.</param>
/// <param name="Confidence">The confidence at which the limits on simulated figures must hold.</param>
internal sealed record PlanLimits(
    double? Budget,
    double? ShortfallRisk,
    double? Utilisation,
    double? Quality,
    double Confidence
);
