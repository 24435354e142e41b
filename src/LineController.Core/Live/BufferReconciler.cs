using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>
/// Holds each buffer's level against what is seen. A level is never below zero or above the places, a buffer in which a
/// machine finds nothing is empty, and one that takes no more is full.
/// </summary>
internal static class BufferReconciler
{
    public static void Reconcile(LiveLine line)
    {
        for (var i = 0; i < line.Layout.Operations.Count; i++)
        {
            var operation = line.Layout.Operations[i];
            if (operation.Output is not { } buffer)
                continue;

            KeepAboveZero(line, operation);

            // Where parts pass unseen, that a machine waits says nothing of how many there are.
            var isTakenUnseen = line.PassesUnseen(operation.Next!);
            if (!isTakenUnseen && !line.IsByHand(operation))
                WatchExit(line, operation);
            if (buffer.IsLimited)
            {
                KeepWithinPlaces(line, operation);

                // A machine whose parts go to several buffers does not say which of them is full.
                if (!isTakenUnseen && !line.PassesUnseen(operation) && !operation.Next!.IsOptional)
                    WatchEntrance(line, operation);
            }
        }
    }

    private static void KeepAboveZero(LiveLine line, Operation operation)
    {
        var watch = line.BufferAfter(operation);
        var excess = -line.Tracked(operation).Waiting;
        var reportedAt = line.ReportedAt(operation);
        var parts = watch.BelowZero.Observe(excess, watch.Arrivals, line.State.Worked, line.Patience.Lag, reportedAt);
        if (excess > 0 && StandIns.AreCountersDead(line, operation))
            parts = excess;
        if (parts > 0)
        {
            watch.HeldSince = null;
            PartSearch.NoteFound(line, operation);
            Find(line, operation, parts, "It has loaded parts that the books did not have.");
        }
        HoldWhileNegative(line, operation);
    }

    // While parts flow, a level below zero may be no more than late reports of their arrival.
    private static void HoldWhileNegative(LiveLine line, Operation operation)
    {
        var watch = line.BufferAfter(operation);
        var now = line.State.Worked;
        watch.NegativeSince = line.Tracked(operation).Waiting < 0 ? watch.NegativeSince ?? now : null;
        if (watch is { NegativeSince: null, HeldSince: { } heldSince })
            watch.Backoff.FoundNothing(heldSince, now);

        var shouldHold = now - watch.NegativeSince > 2 * line.Patience.Lag && watch.Backoff.Allows(now);
        watch.HeldSince = shouldHold ? watch.HeldSince ?? now : null;
    }

    private static void KeepWithinPlaces(LiveLine line, Operation operation)
    {
        // Some PLCs count a part as finished while it is still on the machine, and some count none until then.
        var taker = operation.Next!;
        var unseenOnTaker = line.CountersOf(taker.Jobs[0]).ShowsContents() ? 0 : line.PlacesOn(taker);

        // A load that is reported after a part has come back is booked from the rack, which leaves that part here.
        var mayBeOnRack = taker.TakesRework ? line.PlacesOn(taker) + 1 : 0;
        var most = operation.Output!.Places + line.PlacesOn(operation) + unseenOnTaker + mayBeOnRack;

        var watch = line.BufferAfter(operation);
        var excess = line.Tracked(operation).InBuffer - most;
        var reportedAt = line.ReportedAt(taker);
        var now = line.State.Worked;
        var parts = watch.AbovePlaces.Observe(excess, watch.Departures, now, line.Patience.Lag, reportedAt);
        if (excess > 0 && StandIns.AreCountersDead(line, taker))
            parts = excess;
        if (parts > 0)
            Lose(line, operation, parts + line.PlacesOn(operation), "The books had more parts than its buffer holds.");
    }

    private static void WatchExit(LiveLine line, Operation operation)
    {
        var signals = BufferEnds.Exit(line, operation);
        var watch = line.BufferAfter(operation).Exit;
        var verdict = watch.Observe(signals, line.State.Worked, line.Patience.Lag, line.MayExperiment);
        if (verdict == EndVerdict.NotTaking)
            PassingOver.NoteNotTaken(line, operation.Next!);
        if (verdict != EndVerdict.NotThere)
            return;

        var reason =
            signals.Waiting == Waiting.Says
                ? "It says that it is starved, so its buffer is empty."
                : "It took the one part that came and no other, so its buffer is empty.";
        Lose(line, operation, signals.Available, reason);
    }

    private static void WatchEntrance(LiveLine line, Operation operation)
    {
        var signals = BufferEnds.Entrance(line, operation);
        var watch = line.BufferAfter(operation).Entrance;
        if (watch.Observe(signals, line.State.Worked, line.Patience.Lag, line.MayExperiment) != EndVerdict.NotThere)
            return;

        // The buffer is full, but nothing says of what.
        if (operation.Output!.Feeders.Count > 1)
        {
            PartSearch.Begin(line, operation.Output);
            return;
        }

        var feeder = line.StationIdOf(operation);
        var reason =
            signals.Waiting == Waiting.Says
                ? $"{feeder} says that it is blocked, so the buffer is full."
                : $"{feeder} put down one part for the one that was taken and no other, so the buffer is full.";
        Find(line, operation, signals.Available, reason);
    }

    private static void Find(LiveLine line, Operation operation, long parts, string reason) =>
        Correct(line, operation, parts, reason, neighbour: operation);

    private static void Lose(LiveLine line, Operation operation, long parts, string reason) =>
        Correct(line, operation, -parts, reason, neighbour: operation.Next!);

    // Parts that turn up or vanish may have gone through a neighbour that does not count.
    private static void Correct(LiveLine line, Operation operation, long parts, string reason, Operation neighbour)
    {
        var watch = line.BufferAfter(operation);
        if (StandIns.TryPassThrough(line, neighbour, watch, Math.Abs(parts)))
            watch.ForgetEvidence();
        else
            line.Books.CorrectLevel(operation, parts, reason);
    }
}
