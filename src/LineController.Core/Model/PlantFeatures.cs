namespace LineController.Core.Model;

/// <summary>
/// What a plant has beyond the plainest line: one product through a chain of single machines that never fail.
/// </summary>
/// <remarks>
/// A fast path lists the features that it supports, and is taken only for a plant that has no other. So a feature
/// that is added here goes to the general code until someone has taught the fast path about it.
/// </remarks>
[Flags]
internal enum PlantFeatures
{
    None = 0,
    SeveralProducts = 1 << 0,

    /// <summary>A product visits a station more than once.</summary>
    Revisits = 1 << 1,

    /// <summary>A product has branches that make its components.</summary>
    Assembly = 1 << 2,

    /// <summary>A step can be done by more than one machine of its station.</summary>
    ParallelMachines = 1 << 3,

    /// <summary>A machine is a bank of identical servers.</summary>
    ServerBanks = 1 << 4,
    Batches = 1 << 5,
    Setups = 1 << 6,
    Scrap = 1 << 7,
    Failures = 1 << 8,

    /// <summary>Machines that fail at all can do so while they stand idle.</summary>
    CalendarFailures = 1 << 9,
    FiniteBuffers = 1 << 10,
    Transport = 1 << 11,
    BlockingBeforeService = 1 << 12,
    PriorityDispatch = 1 << 13,
    Orders = 1 << 14,

    /// <summary>A demand rate changes over time.</summary>
    DemandSchedule = 1 << 15,
    Shifts = 1 << 16,

    /// <summary>A step sends parts back.</summary>
    Rework = 1 << 17,

    /// <summary>Some parts go past a step.</summary>
    OptionalSteps = 1 << 18,

    /// <summary>
    /// A machine's failures are told apart by their modes, each with its own clock and random streams.
    /// </summary>
    FailureModes = 1 << 19,
    Maintenance = 1 << 20,

    /// <summary>A machine may have to wait for a person.</summary>
    Crews = 1 << 21,

    /// <summary>A station goes by due date or by critical ratio.</summary>
    DueDateDispatch = 1 << 22,
    InitialWip = 1 << 23,
}

/// <summary>Finds the features of a plant, and holds them against those that some code supports.</summary>
internal static class PlantFeatureSet
{
    /// <summary>
    /// What a serial line may have: all that leaves it one product in one chain of machines. The closed form of the
    /// rates and the shortcuts for serial lines support these.
    /// </summary>
    public const PlantFeatures OfSerialLines =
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

    /// <summary>True if there is no feature among these but those that are supported.</summary>
    public static bool AreWithin(this PlantFeatures features, PlantFeatures supported) =>
        (features & ~supported) == PlantFeatures.None;

    /// <summary>The features of a plant whose routes have been resolved into these jobs.</summary>
    public static PlantFeatures Find(Plant plant, IReadOnlyList<Job> jobs)
    {
        var machines = plant.Machines.ToList();
        var hasFailures = machines.Any(machine => machine.Failures is not null);
        var features = PlantFeatures.None;

        Add(PlantFeatures.SeveralProducts, plant.Products.Count > 1);
        Add(PlantFeatures.Revisits, plant.Products.Any(RevisitsAStation));
        Add(PlantFeatures.Assembly, plant.Products.Any(product => product.Branches.Count > 0));
        Add(PlantFeatures.ParallelMachines, jobs.Any(job => job.Operation.Jobs.Count > 1));
        Add(PlantFeatures.ServerBanks, machines.Any(machine => machine.Servers > 1));
        Add(PlantFeatures.Batches, machines.Any(machine => machine.Batch.Max > 1));
        Add(PlantFeatures.Setups, machines.Any(machine => machine.HasSetups));
        Add(PlantFeatures.Scrap, jobs.Any(job => job.Yield < 1));
        Add(PlantFeatures.Failures, hasFailures);
        Add(PlantFeatures.CalendarFailures, hasFailures && plant.FailureClock == FailureClock.Calendar);
        Add(PlantFeatures.FiniteBuffers, plant.Stations.Any(station => station.Buffer is not null));
        Add(PlantFeatures.Transport, plant.Stations.Any(station => station.Transport is not null));
        Add(PlantFeatures.BlockingBeforeService, plant.Blocking == Blocking.Before);
        Add(PlantFeatures.PriorityDispatch, plant.Stations.Any(station => station.Dispatch == Dispatch.Priority));
        Add(PlantFeatures.Orders, plant.Orders.Count > 0 || plant.Products.Any(product => product.IsMadeToOrder));
        Add(PlantFeatures.DemandSchedule, plant.Products.Any(product => product.Demand.Any(rate => rate.From > 0)));
        Add(PlantFeatures.Shifts, plant.Calendar is not null);
        Add(PlantFeatures.Rework, jobs.Any(job => job.Operation.ReworkTo is not null));
        Add(PlantFeatures.OptionalSteps, jobs.Any(job => job.Operation.IsOptional));
        Add(PlantFeatures.FailureModes, machines.Any(machine => machine.Failures?.Modes.Count > 0));
        Add(PlantFeatures.Maintenance, machines.Any(machine => machine.Maintenance.Count > 0));
        Add(PlantFeatures.Crews, machines.Any(machine => machine.CrewIds.Any()));
        Add(PlantFeatures.DueDateDispatch, plant.Stations.Any(station => station.Dispatch.GoesByDueTime()));
        Add(PlantFeatures.InitialWip, plant.InitialWip.Values.Any(parts => parts > 0));
        return features;

        void Add(PlantFeatures feature, bool isPresent)
        {
            if (isPresent)
                features |= feature;
        }
    }

    private static bool RevisitsAStation(Product product)
    {
        var steps = product.Branches.SelectMany(branch => branch).Concat(product.Route);
        return steps.CountBy(step => step.Station).Any(visits => visits.Value > 1);
    }
}
