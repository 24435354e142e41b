using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace LineController.Twin.Recursion;

// This part runs a cycle, and folds failures into it. Few lanes meet one at a time, so each of those is taken singly.
internal sealed partial class LineRecursion<TLanes>
{
    /// <summary>Sets when the stage loads the part, and returns when it finishes it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes Process(
        StageLanes<TLanes> stage,
        ref StageTimes<TLanes> times,
        ref Cycle cycle,
        TLanes permittedAt,
        TLanes work
    )
    {
        var finishedAt = permittedAt + work;
        var failsAt = wearsOnlyAtWork ? permittedAt + times.NextFailure : times.NextFailure;
        cycle.LoadedAt = permittedAt;
        times.FinishedAt = finishedAt;

        // A failure after the window is left out, or a slow stage could have any number of them to work through.
        var failingLanes = TLanes.WhereLess(failsAt, TLanes.Min(finishedAt, TLanes.All(Window.Until)));
        if (failingLanes != 0)
        {
            cycle.Work = work;
            cycle.FailsAt = failsAt;
            TakeFailures(stage, ref times, ref cycle, failingLanes);
            finishedAt = times.FinishedAt;
            failsAt = cycle.FailsAt;
        }
        times.NextFailure = wearsOnlyAtWork ? failsAt - finishedAt : failsAt;
        return finishedAt;
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void TakeFailures(StageLanes<TLanes> stage, ref StageTimes<TLanes> times, ref Cycle cycle, uint lanes)
    {
        for (; lanes != 0; lanes &= lanes - 1)
        {
            var lane = BitOperations.TrailingZeroCount(lanes);
            var loadedAt = InLane(ref cycle.LoadedAt, lane);
            var finishedAt = InLane(ref times.FinishedAt, lane);
            var failsAt = InLane(ref cycle.FailsAt, lane);
            do
            {
                var (repairTime, upTime) = stage.Failures[lane].Next();
                var upAt = failsAt + repairTime;
                if (BooksStages)
                    BookDowntime(ref stage.Downtimes[lane], ref cycle, lane, failsAt, upAt);

                // A failure before the load puts it off. One in the cycle pauses it.
                var resumesAt = double.MaxNative(loadedAt, upAt);
                var workLeft = IfLess(failsAt, loadedAt, InLane(ref cycle.Work, lane), finishedAt - failsAt);
                loadedAt = IfLess(failsAt, loadedAt, resumesAt, loadedAt);
                finishedAt = resumesAt + workLeft;
                failsAt = upAt + upTime;
            } while (failsAt < double.MinNative(finishedAt, Window.Until));

            cycle.LoadedAt = cycle.LoadedAt.With(lane, loadedAt);
            times.FinishedAt = times.FinishedAt.With(lane, finishedAt);
            cycle.FailsAt = cycle.FailsAt.With(lane, failsAt);
        }
    }

    // The waits have been booked in full, so what they share with this repair has to come off them again.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void BookDowntime(ref Downtime downtime, ref Cycle cycle, int lane, double failsAt, double upAt)
    {
        var repair = new TimeWindow(Window.Clamp(failsAt), Window.Clamp(upAt));
        var freeAt = repair.Clamp(InLane(ref cycle.FreeAt, lane));
        var hasPartAt = repair.Clamp(InLane(ref cycle.HasPartAt, lane));
        var hasRoomAt = repair.Clamp(InLane(ref cycle.HasRoomAt, lane));
        var permittedAt = repair.Clamp(InLane(ref cycle.PermittedAt, lane));
        downtime.Total += repair.Length;
        downtime.WhileBlocked += freeAt - repair.From + (hasRoomAt - hasPartAt);
        downtime.WhileStarved += hasPartAt - freeAt;
        downtime.WhileHeld += permittedAt - hasRoomAt;
    }

    // This reads the lane where it lies. The indexer would first copy the whole vector.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double InLane(ref TLanes vector, int lane) =>
        Unsafe.Add(ref Unsafe.As<TLanes, double>(ref vector), lane);

    // The processor cannot predict this choice, so it is made with a mask in place of a branch.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double IfLess(double left, double right, double then, double otherwise)
    {
        var isLess = Vector128.LessThan(Vector128.CreateScalarUnsafe(left), Vector128.CreateScalarUnsafe(right));
        var chosen = Vector128.ConditionalSelect(
            isLess,
            Vector128.CreateScalarUnsafe(then),
            Vector128.CreateScalarUnsafe(otherwise)
        );
        return chosen.ToScalar();
    }
}
