using LineController.Core.Model;
using LineController.Twin.Simulation;

namespace LineController.Planning.Tuning;

/// <summary>A plant whose <see cref="ControlSettings.OrderMargin"/> is tuned for a share of orders on time.</summary>
/// <param name="Plant">With the least margin that reaches the share, or else the best that was tried.</param>
/// <param name="Result">How it does over its orders, on streams that the search never saw.</param>
/// <param name="WithoutMargin">How it does on the same streams with a margin of 0.</param>
/// <param name="Outcome">Whether the share is reached.</param>
public sealed record OnTimeResult(
    Plant Plant,
    SimulationResult Result,
    SimulationResult WithoutMargin,
    OnTimeOutcome Outcome
);
