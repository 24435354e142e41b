using LineController.Core.Model;

namespace LineController.Twin.Simulation;

/// <summary>
/// Which of the twin's shortcuts a run may take. Each lists the features of a plant that it supports, so a plant with a
/// new feature takes the general code until someone has checked the shortcut against it and added it to that list.
/// </summary>
/// <remarks>
/// The shortcuts break three kinds of tie differently from the general code, so turning one off can change a run.
/// Queued cycles that end together are taken as they began, not by slot. Raw parts that replace scrap share a turn, and
/// are taken by job, not by the mix of demand. And a server that loads its only job directly does not note the product,
/// so a setup time in its line file does not get it offered work before the others of its station.
/// </remarks>
/// <param name="LoadsWithoutSearch">
/// A server with a single job loads it directly, and one with several first tries the part whose turn it is. This
/// assumes that the part, the room ahead, the permit, batches and setups are all that decide what is loaded.
/// </param>
/// <param name="QueuesFinishes">
/// The ends of fixed cycles go in the <see cref="FinishQueue"/>. Whatever interrupts one early takes it out again.
/// </param>
/// <param name="OmitsIdleController">
/// A run under push uses <see cref="NoControl"/>. This assumes that push leaves the controller nothing to decide.
/// </param>
/// <param name="SkipsDeadlockSearch">
/// The plant is not searched for a deadlock. This assumes that its machines cannot wait for each other in a circle.
/// </param>
internal sealed record FastPaths(
    bool LoadsWithoutSearch,
    bool QueuesFinishes,
    bool OmitsIdleController,
    bool SkipsDeadlockSearch
)
{
    // These are spelt out, and not taken from a list elsewhere, so that a feature gets here only by a decision.
    private const PlantFeatures SupportedOnChains =
        PlantFeatures.ServerBanks
        | PlantFeatures.Batches
        | PlantFeatures.Setups
        | PlantFeatures.Scrap
        | PlantFeatures.Failures
        | PlantFeatures.CalendarFailures
        | PlantFeatures.FiniteBuffers
        | PlantFeatures.Transport
        | PlantFeatures.BlockingBeforeService
        | PlantFeatures.PriorityDispatch
        | PlantFeatures.Orders
        | PlantFeatures.DemandSchedule
        | PlantFeatures.Shifts
        | PlantFeatures.Rework
        | PlantFeatures.OptionalSteps
        | PlantFeatures.FailureModes
        | PlantFeatures.Maintenance
        | PlantFeatures.Crews
        | PlantFeatures.DueDateDispatch
        | PlantFeatures.InitialWip;

    private const PlantFeatures SupportedOnNetworks =
        SupportedOnChains
        | PlantFeatures.SeveralProducts
        | PlantFeatures.Revisits
        | PlantFeatures.Assembly
        | PlantFeatures.ParallelMachines;

    /// <summary>The general code throughout.</summary>
    public static FastPaths None { get; } = new(false, false, false, false);

    /// <summary>The shortcuts that support all of these features.</summary>
    public static FastPaths For(PlantFeatures features) =>
        new(
            LoadsWithoutSearch: features.AreWithin(SupportedOnNetworks),
            QueuesFinishes: features.AreWithin(SupportedOnNetworks),
            OmitsIdleController: features.AreWithin(SupportedOnNetworks) && !NeedsControllerUnderPush(features),
            SkipsDeadlockSearch: features.AreWithin(SupportedOnChains)
        );

    // Only the controller knows which part is due first, and that initial WIP leaves fewer parts of an order to start.
    private static bool NeedsControllerUnderPush(PlantFeatures features) =>
        features.HasFlag(PlantFeatures.DueDateDispatch)
        || features.HasFlag(PlantFeatures.InitialWip | PlantFeatures.Orders);
}
