using LineController.Core.Model;

namespace LineController.Core.Control;

/// <summary>Keeps parts out of a deadlock, where machines or buffers are shared.</summary>
/// <remarks>
/// A part is loaded only if a place is free for it afterwards, and each operation has a reserved place that no other
/// may take. The operation furthest along a route can then always move, so nothing can jam. Where a buffer is too small
/// to reserve places in, a <see cref="BufferLoop"/> limits the parts around it instead. Neither rule is enough where
/// parts wait for each other, as in a batch or an assembly. There a <see cref="SafetyCheck"/> looks ahead.
/// </remarks>
internal sealed class DeadlockGuard
{
    private readonly TrackedPlant plant;

    // Both by operation. A claim is a permit that is out and not yet used.
    private readonly Restrictions[] restrictions;
    private readonly int[] claims;

    // Null where the rules are enough, which spares such plants the search.
    private readonly SafetyCheck? safetyCheck;
    private readonly bool searchesEveryLoad;
    private readonly List<Job> claimedJobs = [];

    public DeadlockGuard(TrackedPlant plant)
    {
        this.plant = plant;
        claims = new int[plant.Operations.Length];

        restrictions = FindRestrictions(plant);

        var isCramped = DeadlockRisks.HasJoinsAndTooSmallBuffer(plant.Layout);
        if (plant.Settings.Policy == Policy.Push || !(isCramped || DeadlockRisks.CanStrandBatch(plant)))
            return;

        var check = new SafetyCheck(plant, [.. restrictions.Select(restriction => restriction.ReservedPlaces)]);
        safetyCheck = check.CanGuard ? check : null;
        searchesEveryLoad = check.CanGuard && isCramped;
    }

    /// <summary>False if the guard never has a reason to hold the operation back.</summary>
    public bool Guards(TrackedOperation operation)
    {
        if (searchesEveryLoad)
            return true;

        var restriction = restrictions[operation.Index];
        return restriction.ReservedPlaces > 0 || restriction.CanObstruct || restriction.LoopsEntered.Length > 0;
    }

    /// <summary>Permits for the operation that are out and not yet used.</summary>
    public int ClaimsOn(TrackedOperation operation) => claims[operation.Index];

    public void Claim(Job job)
    {
        claims[job.Operation.Index]++;
        if (safetyCheck is not null)
            claimedJobs.Add(job);
    }

    public void ClearClaims()
    {
        Array.Clear(claims);
        claimedJobs.Clear();
    }

    /// <summary>False if the guard looks ahead, and finds no way to clear the plant after this load.</summary>
    public bool KeepsPlantSafe(Job job) => safetyCheck is null || safetyCheck.Admits(job, claimedJobs);

    /// <summary>Whether one more part can be loaded for the operation, by the rules on places and loops.</summary>
    public bool Admits(TrackedOperation operation)
    {
        var restriction = restrictions[operation.Index];
        foreach (var loop in restriction.LoopsEntered)
        {
            // The search takes the place of this limit, which could shut out the very part that others wait for.
            if (!searchesEveryLoad && loop.IsFull(claims))
                return false;
        }

        if (WouldObstructForLackOfCards(operation))
            return false;

        var blocksBeforeService = plant.Layout.Plant.Blocking == Blocking.Before;
        if (blocksBeforeService && operation.Next is { } next && !HasRoomAtNextStation(operation, next))
            return false;

        return restriction.ReservedPlaces == 0 || FreePlaces(operation, countsClaims: true) > 0;
    }

    /// <summary>False only where the operation needs a free place before it loads, and there is none.</summary>
    public bool HasPlaceAfter(TrackedOperation operation) =>
        restrictions[operation.Index].ReservedPlaces == 0 || FreePlacesAfter(operation) > 0;

    /// <summary>The places in its buffer that are neither taken nor reserved for another operation.</summary>
    public long FreePlacesAfter(TrackedOperation operation) => FreePlaces(operation, countsClaims: false);

    private static Restrictions[] FindRestrictions(TrackedPlant plant)
    {
        var layout = plant.Layout;
        var isGuarded = plant.Settings.Policy != Policy.Push;
        var contested = layout.Buffers.Where(buffer => isGuarded && layout.IsContested(buffer)).ToHashSet();
        var tooSmall = contested.Where(buffer => layout.PlacesToKeepIn(buffer) > buffer.Places).ToHashSet();
        var loops = BufferLoop.FindThrough(tooSmall, plant);

        var restrictions = new Restrictions[layout.Operations.Count];
        foreach (var operation in layout.Operations)
        {
            if (operation.Output is not { } buffer)
            {
                restrictions[operation.Index] = new Restrictions([], 0, LoopsEnteredBy(operation), CanObstruct: false);
                continue;
            }

            var canObstruct = tooSmall.Contains(buffer) || loops.Any(loop => loop.Contains(buffer.Station));
            var reservesPlaces = contested.Contains(buffer) && !canObstruct;
            restrictions[operation.Index] = new Restrictions(
                Sharers: [.. buffer.Feeders.Select(feeder => plant.Operations[feeder.Index])],
                ReservedPlaces: reservesPlaces ? layout.PlacesToKeepFor(operation) : 0,
                LoopsEnteredBy(operation),
                canObstruct
            );
        }
        return restrictions;

        BufferLoop[] LoopsEnteredBy(Operation operation) => [.. loops.Where(loop => loop.IsEnteredBy(operation))];
    }

    // A part that can stand in the way of others must not wait for a kanban card until it is out of the way again.
    private bool WouldObstructForLackOfCards(TrackedOperation operation)
    {
        var loadedOrClaimed = operation.Staircase.Loaded + claims[operation.Index];
        var step = operation;
        while (restrictions[step.Index].CanObstruct)
        {
            step = step.Next!;
            if (step.Cards > 0 && loadedOrClaimed >= step.CardsFreedBy!.Staircase.Loaded + step.Cards)
                return true;
        }
        return false;
    }

    private long FreePlaces(TrackedOperation operation, bool countsClaims)
    {
        long free = operation.Places;
        foreach (var sharer in restrictions[operation.Index].Sharers)
        {
            var claimed = countsClaims ? claims[sharer.Index] : 0;
            var taken = sharer.InBuffer + sharer.InWork + claimed;
            var keptFromOthers =
                sharer == operation ? taken : Math.Max(taken, restrictions[sharer.Index].ReservedPlaces);
            free -= keptFromOthers;
        }
        return free;
    }

    // Without room the machine's own interlock would refuse the part, and the permit would keep it from other work.
    private bool HasRoomAtNextStation(TrackedOperation operation, TrackedOperation next)
    {
        long room = operation.Places;
        foreach (var machine in plant.Machines)
        {
            if (plant.Layout.StationOf[machine.Index] == next.Operation.Station)
                room += machine.Places;
        }
        foreach (var sharer in restrictions[operation.Index].Sharers)
            room -= sharer.InWork + sharer.InBuffer + claims[sharer.Index] + sharer.Next!.InWork;
        return room > 0;
    }

    /// <summary>What the plant's layout means for one operation.</summary>
    /// <param name="Sharers">The operations that feed the same buffer, this one included.</param>
    /// <param name="ReservedPlaces">The places in that buffer that are kept for it alone.</param>
    /// <param name="CanObstruct">No place is kept for its part, which may therefore stand in the way of others.</param>
    private sealed record Restrictions(
        TrackedOperation[] Sharers,
        int ReservedPlaces,
        BufferLoop[] LoopsEntered,
        bool CanObstruct
    );
}
