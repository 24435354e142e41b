using LineController.Core.Model;

namespace LineController.Planning.Buffers;

/// <summary>
/// The features of a plant that each part of the buffer planner supports. A feature that is listed nowhere here is
/// refused, so a new one is never silently ignored.
/// </summary>
internal static class BufferPlanFeatures
{
    // The line is planned running flat out, so these are taken off it first.
    private const PlantFeatures WithoutEffectFlatOut =
        PlantFeatures.Orders | PlantFeatures.DemandSchedule | PlantFeatures.Shifts | PlantFeatures.InitialWip;

    // With one product, no machine ever changes over and no part has priority over another.
    private const PlantFeatures WithoutEffectOnOneProduct =
        PlantFeatures.Setups | PlantFeatures.PriorityDispatch | PlantFeatures.DueDateDispatch;

    private const PlantFeatures OfRecursion =
        WithoutEffectFlatOut
        | WithoutEffectOnOneProduct
        | PlantFeatures.Failures
        | PlantFeatures.FiniteBuffers
        | PlantFeatures.BlockingBeforeService;

    private const PlantFeatures OfProof =
        OfRecursion
        | PlantFeatures.CalendarFailures
        | PlantFeatures.Scrap
        | PlantFeatures.Transport
        | PlantFeatures.FailureModes;

    // With any of these, a part that comes sooner can meet other random times or delay another, so nothing is proved.
    private const PlantFeatures OfPlanning =
        OfProof
        | PlantFeatures.ServerBanks
        | PlantFeatures.Batches
        | PlantFeatures.Rework
        | PlantFeatures.OptionalSteps
        | PlantFeatures.Maintenance
        | PlantFeatures.Crews;

    /// <summary>Whether the recursion of a <see cref="SamplePath"/> gives what the twin gives.</summary>
    public static bool AllowRecursion(Layout layout) => layout.Features.AreWithin(OfRecursion);

    /// <summary>Whether more places never lower the throughput of a run of the twin, as a proof needs.</summary>
    public static bool AllowProof(Layout layout) => layout.Features.AreWithin(OfProof);

    /// <summary>The plant's features that keep its buffers from being planned at all.</summary>
    public static PlantFeatures Unsupported(Layout layout) => layout.Features & ~OfPlanning;
}
