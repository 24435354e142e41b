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
    private readonly bool hasRulesBesidePlaces;
    private readonly bool blocksBeforeService;
    private readonly int[] placesOnMachinesByStation;

    // By operation.
    private readonly Restrictions[] restrictions;

    // Null where the rules are enough, which spares such plants the search.
    private readonly SafetyCheck? safetyCheck;
    private readonly bool searchesEveryLoad;
    private readonly List<Job> claimedJobs = [];

    public DeadlockGuard(TrackedPlant plant)
    {
        blocksBeforeService = plant.Layout.Plant.Blocking == Blocking.Before;
        placesOnMachinesByStation = new int[plant.Layout.Plant.Stations.Count];
        foreach (var machine in plant.Machines)
            placesOnMachinesByStation[plant.Layout.StationOf[machine.Index]] += machine.Places;

        restrictions = FindRestrictions(plant);
        hasRulesBesidePlaces =
            blocksBeforeService || restrictions.Any(rule => rule.CanObstruct || rule.LoopsEntered.Length > 0);

        foreach (var buffer in plant.Layout.Buffers.Where(buffer => buffer.IsLimited))
        {
            var shared = new SharedBuffer(buffer, plant.Operations);
            foreach (var feeder in shared.Feeders)
                feeder.BufferShare = new BufferShare(shared, restrictions[feeder.Index].ReservedPlaces);
        }

        var isCramped = DeadlockRisks.HasJoinsAndTooSmallBuffer(plant.Layout);
        if (plant.Settings.Policy == Policy.Push || !(isCramped || DeadlockRisks.CanStrandBatch(plant)))
            return;

        var check = new SafetyCheck(plant, [.. restrictions.Select(restriction => restriction.ReservedPlaces)]);
        safetyCheck = check.CanGuard ? check : null;
        searchesEveryLoad = check.CanGuard && isCramped;
    }

    /// <summary>True if it searches the plant's future, so that any event can change its mind on any load.</summary>
    public bool LooksAhead => safetyCheck is not null;

    /// <summary>False if the guard never has a reason to hold the operation back.</summary>
    public bool Guards(TrackedOperation operation)
    {
        if (searchesEveryLoad)
            return true;

        var restriction = restrictions[operation.Index];
        if (restriction.ReservedPlaces > 0 || restriction.CanObstruct || restriction.LoopsEntered.Length > 0)
            return true;

        return operation.MayGoPast.Any(optional => restrictions[optional.Index].ReservedPlaces > 0);
    }

    /// <summary>A buffer in which the operation needs a free place before it loads, and has none. Else null.</summary>
    /// <remarks>Nobody knows in advance if a part takes an optional step, so it needs a place either way.</remarks>
    public static SharedBuffer? FullBufferAfter(TrackedOperation operation)
    {
        if (LacksPlace(operation))
            return operation.BufferShare!.Buffer;

        foreach (var optional in operation.MayGoPast)
        {
            if (LacksPlace(optional))
                return optional.BufferShare!.Buffer;
        }
        return null;
    }

    /// <summary>Whether a part that went past a step has taken the place that a permit was given for.</summary>
    public static bool HasLostItsPlace(TrackedOperation operation) =>
        FullBufferAfter(operation) is { TakesSkippedParts: true };

    /// <summary>Sets a part and a place aside for a permit that is out and not yet used.</summary>
    public void Claim(Job job, TrackedOperation operation)
    {
        AddClaims(operation, 1);
        if (safetyCheck is not null)
            claimedJobs.Add(job);
    }

    public void Release(Job job, TrackedOperation operation)
    {
        AddClaims(operation, -1);
        if (safetyCheck is not null)
            claimedJobs.Remove(job);
    }

    /// <summary>False if the guard looks ahead, and finds no way to clear the plant after this load.</summary>
    public bool KeepsPlantSafe(Job job) => safetyCheck is null || safetyCheck.Admits(job, claimedJobs);

    /// <summary>Whether one more part can be loaded for the operation, by the rules on places and loops.</summary>
    public bool Admits(TrackedOperation operation) =>
        (!hasRulesBesidePlaces || OtherRulesAdmit(operation)) && FullBufferAfter(operation) is null;

    private static bool LacksPlace(TrackedOperation operation) =>
        operation.BufferShare is { Reserved: > 0, Unclaimed: <= 0 };

    private static void AddClaims(TrackedOperation operation, int permits)
    {
        operation.Claims += permits;
        operation.BufferShare?.AddClaims(permits);
        foreach (var optional in operation.MayGoPast)
            optional.BufferShare?.AddClaims(permits);
    }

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

    private bool OtherRulesAdmit(TrackedOperation operation)
    {
        var restriction = restrictions[operation.Index];
        foreach (var loop in restriction.LoopsEntered)
        {
            // The search takes the place of this limit, which could shut out the very part that others wait for.
            if (!searchesEveryLoad && loop.IsFull())
                return false;
        }

        if (WouldObstructForLackOfCards(operation))
            return false;

        return !blocksBeforeService || operation.Next is not { } next || HasRoomAtNextStation(operation, next);
    }

    // A part that can stand in the way of others must not wait for a kanban card until it is out of the way again.
    private bool WouldObstructForLackOfCards(TrackedOperation operation)
    {
        var loadedOrClaimed = operation.Staircase.Loaded + operation.Claims;
        var step = operation;
        while (restrictions[step.Index].CanObstruct)
        {
            step = step.Next!;
            if (step.Cards > 0 && loadedOrClaimed >= step.Watches!.Staircase.Loaded + step.Cards)
                return true;
        }
        return false;
    }

    // Without room the machine's own interlock would refuse the part, and the permit would keep it from other work.
    private bool HasRoomAtNextStation(TrackedOperation operation, TrackedOperation next)
    {
        var room = (long)operation.Places + placesOnMachinesByStation[next.Operation.Station];
        foreach (var sharer in restrictions[operation.Index].Sharers)
            room -= sharer.InWork + sharer.InBuffer + sharer.Claims + sharer.Next!.InWork;
        return room > 0;
    }

    /// <summary>What the plant's layout means for one operation.</summary>
    /// <param name="Sharers">The operations that feed the same buffer, this one included.</param>
    /// <param name="ReservedPlaces">The places in that buffer that are kept for it alone.</param>
    /// <param name="CanObstruct">No place is kept for its part, which may therefore stand in the way of others.</param>
    private readonly record struct Restrictions(
        TrackedOperation[] Sharers,
        int ReservedPlaces,
        BufferLoop[] LoopsEntered,
        bool CanObstruct
    );
}
