using LineController.Core.Model;
using LineController.Twin.Calibration;
using LineController.Twin.Histories;

namespace LineController.Twin.Replay;

/// <summary>
/// One machine's recorded failures, cycle times and scrap, as far as the twin can go through them again. Times are in
/// the plant's unit. What is not kept here is drawn from the line file, and the user is told so.
/// </summary>
internal sealed class RecordedMachine
{
    // The features of a plant with which a recorded time is known to mean what the twin takes it for. A new feature may
    // put something else into the record, such as a wait inside a cycle, so nothing is taken from it until it is here.
    private const PlantFeatures SupportedFeatures =
        PlantFeatures.SeveralProducts
        | PlantFeatures.Revisits
        | PlantFeatures.Assembly
        | PlantFeatures.ParallelMachines
        | PlantFeatures.ServerBanks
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

    private readonly List<TimedStop> timedStops = [];
    private readonly List<double> upAndDownTimes = [0];
    private readonly List<double> cycleTimes = [];
    private readonly List<bool> isScrapByPart = [];

    /// <param name="index">The machine's index in the layout.</param>
    public RecordedMachine(Recording recording, Layout layout, int index, MachineHistory history)
    {
        var machine = layout.Machines[index];
        var span = recording.History.Span;
        var unitSeconds = layout.Plant.TimeUnit.Seconds();

        // The record of a bank does not say which of its servers did what.
        var isReplayable = layout.Features.AreWithin(SupportedFeatures) && machine.Servers == 1;
        HasFailures = isReplayable && history.TellsStates;

        // A log that cannot tell work from waiting has up times on the calendar, whatever the line file says.
        // A wait for an operator is on record as work.
        var tellsWork = history.TellsWaits && machine.OperatedBy is null;
        FailuresKeepTheirTimes = layout.Plant.FailureClock != FailureClock.Operating || !tellsWork;
        if (HasFailures)
            ReadFailures(WorkingSpans(recording, history), unitSeconds);

        // The record has no entry for a part that was sent back.
        var sendsPartsBack = layout.JobsOf[index].Any(job => job.Operation.ReworkTo is not null);
        var hasSingleParts = isReplayable && layout.HasOneCycle(index) && history.TimesEachPart && !sendsPartsBack;
        if (hasSingleParts && tellsWork && !machine.HasSetups)
            ReadCycleTimes(history, span, unitSeconds);
        if (hasSingleParts && history.TellsScrap)
            ReadScrap(history, span);
    }

    /// <summary>Whether its failures are on record, even if it had none.</summary>
    public bool HasFailures { get; }

    public bool HasCycles => cycleTimes.Count > 0;

    /// <summary>If false, each failure comes after as much work as it did, whenever that is.</summary>
    public bool FailuresKeepTheirTimes { get; }

    /// <summary>Its planned stops, and its failures too if they keep their times.</summary>
    public IReadOnlyList<TimedStop> TimedStops => timedStops;

    /// <summary>
    /// For failures that come by wear: the time at work and the time down, by turns. The last is cut off by the end of
    /// the recording.
    /// </summary>
    public IReadOnlyList<double> UpAndDownTimes => upAndDownTimes;

    /// <summary>By part. It is NaN for a part whose time is not known.</summary>
    public IReadOnlyList<double> CycleTimeByPart => cycleTimes;

    public IReadOnlyList<bool> IsScrapByPart => isScrapByPart;

    /// <summary>
    /// What the machine did while the line was not paused. It is taken to have been idle where its state is not known,
    /// and a planned stop that is left is one of this machine alone.
    /// </summary>
    private static IEnumerable<ActivitySpan> WorkingSpans(Recording recording, MachineHistory history)
    {
        const MachineActivity Unknown = MachineActivity.Unknown;
        var span = recording.History.Span;
        var alwaysIdle = Timeline.Of([span], MachineActivity.Idle);
        var withoutGaps = history.States.With(alwaysIdle, (activity, idle) => activity == Unknown ? idle : activity);

        // With the gaps filled, Unknown is free to mark the pauses of the whole line.
        var marked = withoutGaps.With(recording.Pauses, (activity, pause) => pause == Unknown ? activity : Unknown);
        return marked.Spans(span).Where(stretch => stretch.Activity != Unknown);
    }

    private void ReadFailures(IEnumerable<ActivitySpan> workingSpans, double unitSeconds)
    {
        var now = 0.0;
        foreach (var stretch in workingSpans)
        {
            var length = stretch.Seconds / unitSeconds;
            var isTimedFailure = stretch.Activity == MachineActivity.Down && FailuresKeepTheirTimes;
            if (stretch.Activity == MachineActivity.Planned || isTimedFailure)
                timedStops.Add(new TimedStop(now, length));
            else if (!FailuresKeepTheirTimes)
                AddToUpAndDownTimes(stretch.Activity, length);
            now += length;
        }
    }

    // A wait ends a time down, but adds nothing to the time at work.
    private void AddToUpAndDownTimes(MachineActivity activity, double length)
    {
        var isDown = activity == MachineActivity.Down;
        var wasDown = upAndDownTimes.Count % 2 == 0;
        if (isDown != wasDown)
            upAndDownTimes.Add(0);
        if (isDown || activity == MachineActivity.Working)
            upAndDownTimes[^1] += length;
    }

    private void ReadCycleTimes(MachineHistory history, TimeRange span, double unitSeconds)
    {
        foreach (var cycle in CycleTimes.Between(history, span))
        {
            var timePerPart = cycle.Seconds / cycle.Parts / unitSeconds;
            cycleTimes.AddRange(Enumerable.Repeat(timePerPart, cycle.Parts));
        }
    }

    private void ReadScrap(MachineHistory history, TimeRange span)
    {
        foreach (var output in history.Outputs(span))
        {
            isScrapByPart.AddRange(Enumerable.Repeat(false, output.Good));
            isScrapByPart.AddRange(Enumerable.Repeat(true, output.Scrap));
        }
    }
}

/// <summary>A stop of one machine that is replayed when it happened, in working time.</summary>
internal readonly record struct TimedStop(double At, double Length);
