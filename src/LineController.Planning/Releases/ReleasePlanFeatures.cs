using LineController.Core.Model;

namespace LineController.Planning.Releases;

/// <summary>
/// The features of a plant that the release planner supports. A feature that is not listed here is refused, so a new
/// one is never silently ignored.
/// </summary>
internal static class ReleasePlanFeatures
{
    // The LP's routes, yields and capacities allow for these.
    private const PlantFeatures InTheLp =
        PlantFeatures.SeveralProducts
        | PlantFeatures.Revisits
        | PlantFeatures.ParallelMachines
        | PlantFeatures.ServerBanks
        | PlantFeatures.Batches
        | PlantFeatures.Scrap
        | PlantFeatures.Failures
        | PlantFeatures.CalendarFailures
        | PlantFeatures.FailureModes
        | PlantFeatures.Maintenance
        | PlantFeatures.Shifts;

    // These reach the plan through what the stations are seen to clear.
    private const PlantFeatures InTheObservations =
        PlantFeatures.Setups
        | PlantFeatures.FiniteBuffers
        | PlantFeatures.Transport
        | PlantFeatures.BlockingBeforeService
        | PlantFeatures.PriorityDispatch
        | PlantFeatures.Crews;

    // The study's demand and the plan's releases take the place of these.
    private const PlantFeatures Replaced = PlantFeatures.Orders | PlantFeatures.DemandSchedule;

    private const PlantFeatures Supported = InTheLp | InTheObservations | Replaced;

    /// <summary>The plant's features that keep its releases from being planned.</summary>
    public static PlantFeatures Unsupported(Layout layout) => layout.Features & ~Supported;
}
