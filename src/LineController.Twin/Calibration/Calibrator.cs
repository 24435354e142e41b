using LineController.Core.Estimation;
using LineController.Core.Model;
using LineController.Twin.Histories;

namespace LineController.Twin.Calibration;

/// <summary>Measures each machine's failures, repairs, cycle time, yield and buffer in a stretch of history.</summary>
internal static class Calibrator
{
    // The quantile of the normal distribution that gives a 95% interval.
    private const double NormalQuantile = 1.96;

    // So few failures of idle machines may be slips in the log.
    private const int StrayIdleFailures = 2;

    /// <param name="clock">If null, it is told from whether machines fail while they stand idle.</param>
    /// <param name="flickerSeconds">A shorter stop is no failure. If null, it is chosen for each machine.</param>
    public static PlantCalibration Calibrate(
        History history,
        TimeRange within,
        FailureClock? clock = null,
        double? flickerSeconds = null
    )
    {
        // The counts of failures, from which the clock is detected, are the same on either clock.
        var assumedClock = clock ?? FailureClock.Operating;
        var stoppages = FindStoppages(history, within, assumedClock, flickerSeconds);
        var chosenClock = clock ?? DetectClock(history, within, stoppages);
        if (chosenClock != assumedClock)
            stoppages = FindStoppages(history, within, chosenClock, flickerSeconds);

        var machines = new List<MachineCalibration>();
        MachineHistory? upstream = null;
        foreach (var (machine, machineStoppages) in history.Machines.Zip(stoppages))
        {
            machines.Add(CalibrateMachine(machine, upstream, machineStoppages, within));
            upstream = machine;
        }
        return new PlantCalibration(chosenClock, machines);
    }

    private static List<Stoppages> FindStoppages(
        History history,
        TimeRange within,
        FailureClock clock,
        double? flickerSeconds
    ) =>
        [
            .. history.Machines.Select(machine => new Stoppages(
                machine,
                within,
                clock,
                machine.Totals is null ? flickerSeconds : 0
            )),
        ];

    // On the calendar clock, failures strike idle machines in proportion to their idle time. On the operating clock
    // they never do. The one that is nearer to what happened is taken.
    private static FailureClock DetectClock(History history, TimeRange within, List<Stoppages> stoppages)
    {
        var expected = 0.0;
        foreach (var (machine, machineStoppages) in history.Machines.Zip(stoppages))
            expected += machineStoppages.Failures * IdleShareOfUpTime(machine, within);

        var seen = stoppages.Sum(machine => machine.IdleFailures);
        return seen > Math.Max(expected / 2, StrayIdleFailures) ? FailureClock.Calendar : FailureClock.Operating;
    }

    private static double IdleShareOfUpTime(MachineHistory machine, TimeRange within)
    {
        var seconds = machine.States.SecondsByActivity(within);
        var up = Enum.GetValues<MachineActivity>().Where(Stoppages.IsUp).Sum(state => seconds[(int)state]);
        return up == 0 ? 0 : 1 - seconds[(int)MachineActivity.Working] / up;
    }

    private static MachineCalibration CalibrateMachine(
        MachineHistory machine,
        MachineHistory? upstream,
        Stoppages stoppages,
        TimeRange within
    )
    {
        var calibration = new MachineCalibration(
            machine,
            stoppages,
            TimeToFail: MeasureTimeToFail(stoppages.UpTimes, machine.Totals),
            TimeToRepair: MeasureTimeToRepair(stoppages.Repairs, machine.Totals),
            Cycle: MeasureCycle(machine, within),
            Yield: MeasureYield(machine, within),
            Buffer: upstream is null ? null : BufferSize.Measure(upstream, machine, within) ?? machine.PlacesBefore
        );
        calibration = calibration with { Modes = CalibrateModes(machine, stoppages, within) };
        return calibration with { Cautions = CalibrationCautions.For(calibration) };
    }

    private static List<ModeCalibration> CalibrateModes(MachineHistory machine, Stoppages stoppages, TimeRange within)
    {
        if (machine.Totals is { Failures: false })
            return [];

        // A single mode would only repeat the machine's own figures.
        var modes = ModeFinder.Find(machine, stoppages, within);
        if (modes.Count < 2)
            return [];

        return modes.ConvertAll(mode => new ModeCalibration(
            mode.Id,
            mode.Failures,
            mode.Repairs.Seconds,
            MeasureTimeToFail(mode.UpTimes, machine.Totals),
            MeasureTimeToRepair(mode.Repairs, machine.Totals)
        ));
    }

    // The single spells of a history of totals are made up, and so are all but equal. Only their means count.
    private static MeasuredTime? MeasureTimeToFail(SpellStatistics upTimes, KnownOfTotals? totals) =>
        totals switch
        {
            null => MeasureSpells(upTimes),
            { UpTime: true, Failures: true } => MeasureMean(upTimes),
            _ => null,
        };

    private static MeasuredTime? MeasureTimeToRepair(SpellStatistics repairs, KnownOfTotals? totals) =>
        totals switch
        {
            { Failures: false } => null,
            { EachRepair: false } => MeasureMean(repairs),
            _ => MeasureSpells(repairs),
        };

    private static MeasuredTime? MeasureCycle(MachineHistory machine, TimeRange within)
    {
        var cycle = CycleTimes.Measure(machine, within);
        if (cycle is null || machine.Totals is null)
            return cycle;
        return machine.Totals.UpTime ? cycle with { Family = MeasuredTime.UnknownFamily } : null;
    }

    // With no distribution to go by, the interval and the twin take the exponential.
    private static MeasuredTime? MeasureMean(SpellStatistics spells)
    {
        if (spells.Ended == 0)
            return null;

        var usual = DistributionFit.Default;
        var mean = spells.Mean(usual.Spread);
        return new MeasuredTime(
            mean,
            spells.Ended,
            MeasuredTime.UnknownFamily,
            usual.Distribution.WithMeanOf(mean.Mean)
        );
    }

    private static MeasuredTime? MeasureSpells(SpellStatistics spells)
    {
        if (spells.Ended == 0 || spells.Seconds == 0)
            return null;

        var fit = DistributionFit.Best(spells.Observations) ?? DistributionFit.Default;
        var mean = spells.Mean(fit.Spread);
        return new MeasuredTime(mean, spells.Ended, fit.Family, fit.Distribution.WithMeanOf(mean.Mean));
    }

    private static MeasuredInterval? MeasureYield(MachineHistory machine, TimeRange within)
    {
        var good = MachineHistory.PartsIn(machine.Good, within);
        var scrap = MachineHistory.PartsIn(machine.Scrap, within);
        return machine.TellsScrap && good > 0 ? MeasuredInterval.OfShare(good, good + scrap, NormalQuantile) : null;
    }
}
