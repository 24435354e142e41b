namespace LineController.Core.Control;

/// <summary>
/// All that a controller remembers. Journals store it as JSON, so property names in this file may be added but never
/// changed.
/// </summary>
internal sealed record ControllerState(
    double Now,
    ProductState[] Products,
    OperationState[] Operations,
    MachineState[] Machines
)
{
    /// <summary>The open orders. Version 1 had none.</summary>
    public QueuedOrder[]? Orders { get; init; }

    /// <summary>The same state with its clock set to another time. The plans must have been anchored.</summary>
    public ControllerState MovedTo(double now)
    {
        var operations = Operations.Select(operation => operation.PlannedAt(now));
        var machines = Machines.Select(machine => machine with { Campaign = machine.Campaign?.Later(now - Now) });
        return this with { Now = now, Operations = [.. operations], Machines = [.. machines] };
    }
}

/// <summary>A saved <see cref="DemandAccount"/>.</summary>
internal sealed record ProductState(double Since, double Demanded, long Delivered)
{
    public long? Credited { get; init; }

    public long Spare { get; init; }

    public double OrderedAhead { get; init; }

    public double OrderPace { get; init; }
}

/// <summary>A saved <see cref="Staircase"/>.</summary>
internal sealed record PlanState(long Loaded, double Plan, double PlannedAt, double Rate, HedgingSide Side);

/// <summary>A saved <see cref="TrackedOperation"/>.</summary>
internal sealed record OperationState(
    PlanState Plan,
    int InWork,
    long Waiting,
    bool Empty,
    bool Full,
    SuspectedShortage? Missing = null,
    int? Lead = null,
    bool IsPaused = false,
    long Returned = 0
)
{
    public OperationState PlannedAt(double now) => this with { Plan = Plan with { PlannedAt = now } };
}

/// <summary>Parts that are counted in front of an operation, and that its machine did not load when told to.</summary>
/// <param name="Parts">How many were counted then.</param>
/// <param name="Turn">Among a machine's operations, the one that was passed over last has the highest.</param>
internal sealed record SuspectedShortage(long Parts, int Turn);

/// <summary>A saved <see cref="TrackedMachine"/>.</summary>
internal sealed record MachineState(int ServersUp, int InWork, bool Blocked, Permit Permit, CampaignState? Campaign);

/// <summary>Saved <see cref="SetupCampaigns"/>.</summary>
/// <param name="Begun">By product: when its last campaign began, or null if it has had none.</param>
internal sealed record CampaignState(int Product, double?[] Begun, double LoadedAt = 0)
{
    public CampaignState Later(double delay) =>
        this with
        {
            Begun = [.. Begun.Select(time => time + delay)],
            LoadedAt = LoadedAt + delay,
        };
}
