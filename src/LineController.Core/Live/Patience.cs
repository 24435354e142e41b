using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>How long a live line waits before it believes that something is wrong, in microseconds.</summary>
internal sealed class Patience
{
    private const int CyclesUntilJammed = 10;
    private const int CyclesToLoad = 2;
    private const long SecondMicroseconds = 1_000_000;

    private readonly MachineTimes[] machines;
    private readonly long[] transportByStation;

    public Patience(Layout layout)
    {
        var unit = layout.Plant.TimeUnit.Seconds() * 1e6;
        Lag = (long)layout.Plant.Control.MessageLag.TotalMicroseconds;
        machines = [.. layout.Machines.Select((_, index) => TimesOf(layout, index, unit))];
        transportByStation = [.. layout.Plant.Stations.Select(station => Whole(station.Transport?.Longest * unit))];

        var slowest = machines.Max(times =>
            Math.Max(CyclesUntilJammed * times.Cycle, times.LongestCycle) + times.Setup
        );
        Standstill = BeforeDownAlarm + slowest + transportByStation.Max();
    }

    /// <summary>The longest that a message is taken to be on its way.</summary>
    public long Lag { get; }

    /// <summary>The time for a permit to get out and its load to be reported.</summary>
    public long RoundTrip => Lag + SecondMicroseconds;

    /// <summary>The time for which nothing may move anywhere on a line that has work to do.</summary>
    public long Standstill { get; }

    // With the report that has to bear it out, which may be 5 s away, an alarm comes within 20 s and ten cycles.
    private long BeforeAlarm => 2 * RoundTrip + 2 * SecondMicroseconds;

    // A machine that says that it is down needs no further report.
    private long BeforeDownAlarm => BeforeAlarm + 5 * SecondMicroseconds;

    public MachineSpeed SpeedOf(int machine) => machines[machine].Speed;

    /// <summary>The mean cycle of the machine's slowest job.</summary>
    public long Cycle(int machine) => machines[machine].Cycle;

    /// <summary>The longest that the line file lets a part be on the machine, if nothing fails or is blocked.</summary>
    public long LongestStay(int machine, bool withSetup) => machines[machine].LongestCycle + Setup(machine, withSetup);

    /// <summary>The longest way to the station.</summary>
    public long Transport(int station) => transportByStation[station];

    /// <summary>After this long, a free machine that has not used its permit is not going to.</summary>
    public long ToLoad(int machine, bool withSetup) =>
        RoundTrip + CyclesToLoad * Cycle(machine) + Setup(machine, withSetup);

    /// <summary>After this long, a part that has not come out of a machine is not going to.</summary>
    public long ToFinish(int machine, bool withSetup) => TenCyclesAnd(RoundTrip, machine) + Setup(machine, withSetup);

    /// <summary>After this long without progress, a machine gets an alarm.</summary>
    public long ToAlarm(int machine, bool withSetup) => TenCyclesAnd(BeforeAlarm, machine) + Setup(machine, withSetup);

    /// <summary>After this long, a machine that says that it is down gets an alarm.</summary>
    public long ToDownAlarm(int machine) => BeforeDownAlarm + CyclesUntilJammed * Cycle(machine);

    private static MachineTimes TimesOf(Layout layout, int index, double unit)
    {
        var machine = layout.Machines[index];
        var jobs = layout.JobsOf[index];
        if (jobs.Count == 0)
            return new MachineTimes(0, 0, 0, new MachineSpeed(1, machine.Places));

        var forOperator = CrewWork.LongestWait(layout, machine.OperatedBy);
        var forSetter = CrewWork.LongestWait(layout, machine.SetUpBy);
        var quickestSeconds = jobs.Min(job => job.CycleTime.Mean) * unit / 1e6;
        return new MachineTimes(
            Cycle: Whole(jobs.Max(job => job.CycleTime.Mean) * unit),
            LongestCycle: Whole((jobs.Max(job => job.CycleTime.Longest) + forOperator) * unit),
            Setup: Whole((machine.SlowestSetup + forSetter) * unit),
            new MachineSpeed(quickestSeconds, machine.Places)
        );
    }

    // The limit is thirty years, which leaves room to add and multiply.
    private static long Whole(double? microseconds) => (long)Math.Min(microseconds ?? 0, 1e15);

    private long Setup(int machine, bool isDue) => isDue ? machines[machine].Setup : 0;

    // A cycle that varies widely can last ten times its mean by chance, and must raise no alarm.
    private long TenCyclesAnd(long margin, int machine) =>
        Math.Max(margin + CyclesUntilJammed * Cycle(machine), Lag + machines[machine].LongestCycle);

    private readonly record struct MachineTimes(long Cycle, long LongestCycle, long Setup, MachineSpeed Speed);
}
