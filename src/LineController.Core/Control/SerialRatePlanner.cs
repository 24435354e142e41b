using System.Runtime.CompilerServices;

namespace LineController.Core.Control;

/// <summary>The rate LP of a serial line, in closed form. A test holds it equal to GLOP's answer.</summary>
/// <remarks>
/// Each machine has a limit of its own: its top rate, the demand, or zero, as it is below, on or above its hedging
/// point. Limits carry downstream through empty buffers and upstream through full ones, and a machine's rate is the
/// lowest that reaches it. A change is carried only as far as it makes a difference.
/// </remarks>
internal sealed class SerialRatePlanner : RatePlanner
{
    private readonly TrackedPlant plant;
    private readonly Stage[] stages;

    // The stages whose limits are out of date.
    private readonly Stack<Stage> unsettled;

    public SerialRatePlanner(TrackedPlant plant)
    {
        this.plant = plant;
        stages = [.. plant.Operations.Select(operation => new Stage(operation))];
        foreach (var (before, after) in stages.Zip(stages.Skip(1)))
        {
            before.After = after;
            after.Before = before;
        }
        unsettled = new Stack<Stage>(stages.Length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override void PlanChanged(TrackedOperation operation)
    {
        var stage = stages[operation.Index];
        plant.UpdateAllowance(operation);

        // Whether a part is there, and room for it afterwards, is left to the PLC's own interlocks.
        var parts = stage.Machine.ServersUp > 0 ? operation.Allowed : 0;
        plant.Grant(stage.Machine, new Permit(parts, Permit.AnyJob));

        if (stage.OwnLimit != stage.ComputeOwnLimit())
            Unsettle(stage);
        if (stage.Before is { } before)
            UpdateBuffer(before, stage);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override void PartsMoved(TrackedOperation operation)
    {
        var stage = stages[operation.Index];
        if (stage.Before is { } before)
            UpdateBuffer(before, stage);
        if (stage.After is { } after)
            UpdateBuffer(stage, after);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override void Settle()
    {
        if (unsettled.Count > 0)
            UpdateRates();
    }

    public override void Resume()
    {
        foreach (var stage in stages)
        {
            stage.OwnLimit = stage.ComputeOwnLimit();
            stage.UpstreamLimit = stage.ComputeUpstreamLimit();
        }
        foreach (var stage in Enumerable.Reverse(stages))
            stage.DownstreamLimit = stage.ComputeDownstreamLimit();
    }

    // A buffer becomes empty only when the next machine is really starved, and full only when this one is really
    // blocked. It stays so while parts merely pass through, or the rates would flip with every part.
    // & and | stand for && and || here. This runs for every part, and the processor cannot predict its branches.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void UpdateBuffer(Stage stage, Stage next)
    {
        var operation = stage.Operation;
        var isBlocked = stage.Machine.Blocked;
        var nextWantsPart = next.Machine.HasRoom & next.Machine.Permit.Parts > 0;
        var nextIsStarved = nextWantsPart & operation.Waiting <= 0 & !isBlocked;

        var passingThrough = nextWantsPart ? 1 : 0;
        var isEmpty = nextIsStarved | (operation.Empty & !isBlocked & operation.Waiting <= passingThrough);
        var isFull = isBlocked | (operation.Full & !nextIsStarved & operation.InBuffer >= operation.Places);
        if (isEmpty == operation.Empty & isFull == operation.Full)
            return;

        operation.Empty = isEmpty;
        operation.Full = isFull;
        if (stage.DownstreamLimit != stage.ComputeDownstreamLimit())
            Unsettle(stage);
        if (next.UpstreamLimit != next.ComputeUpstreamLimit())
            Unsettle(next);
    }

    private void Unsettle(Stage stage)
    {
        if (!stage.IsUnsettled)
            unsettled.Push(stage);
        stage.IsUnsettled = true;
    }

    // All limits first and the rates after them, so that no plan ever sees a rate that was only a step on the way.
    // A new rate can take a stage off its hedging point, which unsettles it again.
    private void UpdateRates()
    {
        while (unsettled.Count > 0)
        {
            var firstChanged = stages.Length;
            var lastChanged = -1;
            while (unsettled.TryPop(out var stage))
            {
                stage.IsUnsettled = false;
                stage.OwnLimit = stage.ComputeOwnLimit();
                lastChanged = Math.Max(lastChanged, CarryDownstream(stage));
                firstChanged = Math.Min(firstChanged, CarryUpstream(stage));
            }

            for (var i = firstChanged; i <= lastChanged; i++)
                SetRate(stages[i]);
        }
    }

    // Returns the index of the last stage that was reached.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int CarryDownstream(Stage from)
    {
        var reached = from;
        for (var stage = from; stage is not null; stage = stage.After)
        {
            var limit = stage.ComputeUpstreamLimit();
            if (limit == stage.UpstreamLimit)
                break;
            stage.UpstreamLimit = limit;
            reached = stage;
        }
        return reached.Operation.Index;
    }

    // Returns the index of the first stage that was reached.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int CarryUpstream(Stage from)
    {
        var reached = from;
        for (var stage = from; stage is not null; stage = stage.Before)
        {
            var limit = stage.ComputeDownstreamLimit();
            if (limit == stage.DownstreamLimit)
                break;
            stage.DownstreamLimit = limit;
            reached = stage;
        }
        return reached.Operation.Index;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SetRate(Stage stage)
    {
        var staircase = stage.Staircase;
        var rate = double.MinNative(stage.UpstreamLimit, stage.DownstreamLimit);
        var hasChanged = rate != staircase.Rate;
        if (hasChanged)
            staircase.SetRate(plant.Now, rate);
        if (staircase.FallBehindIfTooSlow(plant.Now))
            Unsettle(stage);

        // A timer that is due at this very instant has yet to give its permit, and must not be set anew before it has.
        if ((hasChanged || stage.IsUnsettled) && plant.Timers[stage.Operation.Index] > plant.Now)
            plant.UpdateAllowance(stage.Operation);
    }

    /// <summary>One operation of the line, with the limits on its rate as they were last worked out.</summary>
    private sealed class Stage(TrackedOperation operation)
    {
        private readonly double ratePerServer =
            operation.Machines[0].BatchSize
            / (operation.Operation.LoadsPerPart * operation.Operation.Jobs[0].CycleTime.Mean);

        public TrackedOperation Operation { get; } = operation;

        public TrackedMachine Machine { get; } = operation.Machines[0];

        public Staircase Staircase { get; } = operation.Staircase;

        public Stage? Before { get; set; }

        public Stage? After { get; set; }

        public bool IsUnsettled { get; set; }

        /// <summary>It begins as no real limit can be, so that a new line is worked out in full.</summary>
        public double OwnLimit { get; set; } = -1;

        /// <summary>The lowest own limit here and upstream through empty buffers.</summary>
        public double UpstreamLimit { get; set; }

        /// <summary>The lowest own limit here and downstream through full buffers.</summary>
        public double DownstreamLimit { get; set; }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double ComputeOwnLimit()
        {
            var topRate = Machine.ServersUp * ratePerServer;
            return Staircase.Side switch
            {
                HedgingSide.Below => topRate,
                HedgingSide.On => double.MinNative(topRate, Operation.Demand.Pace),
                _ => 0,
            };
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double ComputeUpstreamLimit() =>
            Before is not null && Before.Operation.Empty ? double.MinNative(OwnLimit, Before.UpstreamLimit) : OwnLimit;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double ComputeDownstreamLimit() =>
            Operation.Full && After is not null ? double.MinNative(OwnLimit, After.DownstreamLimit) : OwnLimit;
    }
}
