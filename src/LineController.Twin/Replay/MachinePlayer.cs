using LineController.Core.Model;
using LineController.Twin.Sampling;
using LineController.Twin.Simulation;

namespace LineController.Twin.Replay;

/// <summary>
/// Plays a <see cref="RecordedMachine"/> into one run of the twin. Where the record has nothing, or has run out, times
/// and scrap are drawn as the line file describes the machine.
/// </summary>
/// <param name="index">The machine's index in the layout.</param>
internal sealed class MachinePlayer(RecordedMachine recorded, Machine machine, int index, RandomStream stream)
{
    // The controller plans with these means where the line file says that the machine never fails.
    private const double ReliableTimeToFail = 1e9;
    private const double ReliableTimeToRepair = 1e-9;

    // The twin asks whether a part is scrap only if the yield is below 1.
    private const double HighestYieldWithScrap = 1 - 1e-9;

    private RandomStream stream = stream;
    private int upAndDownTimesPlayed;
    private int cyclesPlayed;
    private int partsJudged;
    private double downUntil;

    // While a timed stop interrupts an up time, this is the work that is left of it.
    private double? interruptedUpTime;

    /// <summary>The run that is played into. It is built from <see cref="CreateMachine"/>, so it comes later.</summary>
    public Replication? Run { get; set; }

    public IReadOnlyList<TimedStop> TimedStops => recorded.TimedStops;

    /// <summary>The machine with its recorded times and scrap in place of chance.</summary>
    public Machine CreateMachine()
    {
        var hasScrapped = recorded.IsScrapByPart.Contains(true);
        return machine with
        {
            Failures = recorded.HasFailures ? CreateFailures() : machine.Failures,

            // The stops on record include its maintenance, and any wait for a fitter.
            Maintenance = recorded.HasFailures ? [] : machine.Maintenance,
            RepairedBy = recorded.HasFailures ? null : machine.RepairedBy,
            CycleTime = recorded.HasCycles ? CreateCycleTime() : machine.CycleTime,
            Yield = hasScrapped ? Math.Min(machine.Yield, HighestYieldWithScrap) : machine.Yield,
            TapedScrap = recorded.IsScrapByPart.Count > 0 ? IsNextPartScrap : null,
        };
    }

    /// <summary>Stops the machine now, for at least this long, and leaves its wear as it is.</summary>
    public void Stop(double length)
    {
        var run = Run!;
        var isDown = run.ActivityOf(index) == MachineActivity.Down;
        if (!isDown && !recorded.FailuresKeepTheirTimes)
            interruptedUpTime = run.WorkUntilFailure(index);

        var stopEnd = run.Now + length;
        downUntil = Math.Max(isDown ? downUntil : 0, stopEnd);
        run.Break(index, downUntil - run.Now);
    }

    private Failures CreateFailures()
    {
        var meanTimeToFail = machine.Failures?.TimeToFail.Mean ?? ReliableTimeToFail;
        var meanTimeToRepair = machine.Failures?.TimeToRepair.Mean ?? ReliableTimeToRepair;
        return new Failures(
            new Distribution.Taped(meanTimeToFail, NextUpTime),
            new Distribution.Taped(meanTimeToRepair, NextRepairTime)
        );
    }

    private Distribution.Taped CreateCycleTime() => new(machine.CycleTime!.Mean, NextCycleTime);

    private double NextUpTime()
    {
        // Such failures are all among the timed stops.
        if (recorded.FailuresKeepTheirTimes)
            return double.PositiveInfinity;

        var interrupted = interruptedUpTime;
        interruptedUpTime = null;
        return interrupted ?? NextUpOrDownTime(machine.Failures?.TimeToFail, ifReliable: double.PositiveInfinity);
    }

    private double NextRepairTime()
    {
        var repairTime = NextUpOrDownTime(machine.Failures?.TimeToRepair, ifReliable: 0);
        downUntil = Run!.Now + repairTime;
        return repairTime;
    }

    // The last time on record was cut off, so a drawn one is added to it. Those after it are wholly drawn.
    private double NextUpOrDownTime(Distribution? usual, double ifReliable)
    {
        var recordedTime = recorded.UpAndDownTimes.ElementAtOrDefault(upAndDownTimesPlayed);
        upAndDownTimesPlayed++;
        if (upAndDownTimesPlayed < recorded.UpAndDownTimes.Count)
            return recordedTime;
        return recordedTime + (usual is null ? ifReliable : Draw(usual));
    }

    private double NextCycleTime()
    {
        if (cyclesPlayed < recorded.CycleTimeByPart.Count)
        {
            var cycleTime = recorded.CycleTimeByPart[cyclesPlayed];
            cyclesPlayed++;

            // This is false for a time that is not known.
            if (cycleTime >= 0)
                return cycleTime;
        }
        return Draw(machine.CycleTime!);
    }

    private bool IsNextPartScrap()
    {
        if (partsJudged >= recorded.IsScrapByPart.Count)
            return stream.Uniform() > machine.Yield;

        var isScrap = recorded.IsScrapByPart[partsJudged];
        partsJudged++;
        return isScrap;
    }

    private double Draw(Distribution distribution) => new Sampler(distribution).Draw(ref stream);
}
