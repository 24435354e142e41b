using LineController.Core.Model;
using LineController.Core.Orders;

namespace LineController.Core.Live;

/// <summary>Something that needs a person. It stands for as long as its cause does.</summary>
/// <param name="Kind">For programs. docs/supervising.md lists them.</param>
/// <param name="Subject">The machine or the line.</param>
internal sealed record Alarm(string Kind, string Subject, string Text)
{
    private const long MostSkewMicroseconds = 10_000_000;

    // A part or two that were taken off a machine are no pattern.
    private const double MostVanished = 2.5;

    /// <summary>The alarms that stand on a line now: its own, and then each machine's.</summary>
    public static IEnumerable<Alarm> Of(LiveLine line)
    {
        var lineId = line.Layout.Plant.Id;
        if (line.State.Configuration.Shortfall is { } shortfall)
            yield return new Alarm("capacity", lineId, shortfall);
        if (line.Controller?.Plant.SolverFailure is { } failure)
            yield return ForSolver(lineId, failure);

        foreach (var alarm in OfFloor(line))
            yield return alarm;

        foreach (
            var last in line.Layout.LastSteps.Where(last =>
                line.PassesUnseen(last) && Benches.IsWhollyUnseen(line, last.Product)
            )
        )
        {
            const string Text = "No machine on its route reports, so no part counts as finished. Use a bench's button.";
            yield return new Alarm("counters", line.StationIdOf(last), Text);
        }

        if (line.Orders.Ledger.CountOverdue(line.State.Now) is > 0 and var overdue)
            yield return ForLateOrders(lineId, line.Orders.Ledger.FirstDue()!, overdue);

        foreach (var (index, machine) in line.Layout.Machines.Index())
        {
            if (MeasuredFigures.Of(line, index).Drift(machine, line.Layout.Plant.TimeUnit) is { } drift)
                yield return new Alarm("drift", machine.Id, drift.Text);
        }
    }

    /// <summary>The alarms on what the machines report and do.</summary>
    public static IEnumerable<Alarm> OfFloor(LiveLine line)
    {
        foreach (var (index, plc) in line.State.Plcs.Index())
        {
            // A machine that no route uses can do no harm.
            if (plc.Jobs.Length == 0)
                continue;

            var machine = line.Layout.Machines[index];
            if (Math.Abs(plc.Skew) > MostSkewMicroseconds && plc.Presumed is null)
                yield return ForClock(machine, plc.Skew);
            if (plc.Presumed is null && GravestFaultInReports(machine, line.Layout.JobsOf[index], plc) is { } fault)
                yield return fault;
            foreach (var alarm in line.Controller is null ? [] : OfWork(line, index))
                yield return alarm;
        }
    }

    private static IEnumerable<Alarm> OfWork(LiveLine line, int index)
    {
        var machine = line.Layout.Machines[index];
        var stall = line.State.Plcs[index].Watch.Progress.Stall;
        if (StallText.Of(line, index) is { } text)
            yield return new Alarm(stall == Hindrance.Down ? "down" : "stalled", machine.Id, text);
        else if (line.Layout.JobsOf[index].FirstOrDefault(job => PassingOver.IsMissed(line, job)) is { } job)
            yield return ForMissingParts(machine, job.Operation);

        if (Obedience.IsDisobeying(line, index))
        {
            const string Text =
                "It keeps loading without a permit, so the line is not under control. "
                + "Check that its PLC follows the permit rule, and that permits reach it.";
            yield return new Alarm("disobeys", machine.Id, Text);
        }

        if (PermitLead.IsHeldBack(line, index))
        {
            const string Text =
                "It uses up each permit before it next reports, and cannot keep up with demand. "
                + "Have its PLC report on change, or allow longer permits with 'window: auto'.";
            yield return new Alarm("window", machine.Id, Text);
        }
    }

    // Each of these would also cause those after it, so only the first is raised.
    private static Alarm? GravestFaultInReports(Machine machine, IReadOnlyList<Job> jobs, PlcState plc)
    {
        if (plc.Problem is not null)
            return new Alarm("signal", machine.Id, plc.Problem);

        if (plc.IsSilent)
        {
            var text = plc.HeardAt is null
                ? "It has not reported yet."
                : "It has stopped reporting, and counts as down.";
            return new Alarm("silent", machine.Id, text);
        }

        if (plc.Jobs.All(job => job.Loads().Trusted is null) || plc.IsCountingAsOneJob())
        {
            var text = plc.Jobs.Length > 1 ? "It reports no counters for its steps." : "It reports no part counter.";
            return new Alarm("counters", machine.Id, text);
        }

        if (jobs.Zip(plc.Jobs).Any(job => LacksSkipCounter(job.First, job.Second)))
        {
            const string Text = "Parts go past it, and it reports no skipped counter, so the books go wrong.";
            return new Alarm("counters", machine.Id, Text);
        }

        if (plc.Jobs.FirstOrDefault(job => job.Dead != DeadCounters.None) is { } job)
            return ForDeadCounters(machine, job.Dead);

        if (plc.Jobs.Sum(job => job.Vanished) > MostVanished)
        {
            var counters = jobs.Any(job => job.Operation.ReworkTo is not null) ? "scrapped and reworked" : "scrapped";
            var text =
                "Parts keep going in that are not counted out. They are taken to be scrap, and made again. "
                + $"Have it report {counters}, or check its counters.";
            return new Alarm("scrap", machine.Id, text);
        }
        return null;
    }

    private static bool LacksSkipCounter(Job job, JobCounters counters) => job.CountsSkips && counters.Skipped is null;

    private static Alarm ForDeadCounters(Machine machine, DeadCounters dead)
    {
        var text = dead switch
        {
            DeadCounters.Started => "Its started counter stands still while parts come out.",
            DeadCounters.Finished => "Its finished counter stands still while parts go in.",
            _ => "Its counters stand still while parts pass through it.",
        };
        return new Alarm("counters", machine.Id, $"{text} Other counts stand in. Check its sensors and its PLC.");
    }

    private static Alarm ForLateOrders(string lineId, LiveOrder first, int count)
    {
        var which = count == 1 ? $"The order {first.Id} is" : $"The order {first.Id} and {count - 1} more are";
        return new Alarm("late", lineId, $"{which} overdue. Agree a new due time, or raise the priority.");
    }

    private static Alarm ForSolver(string lineId, string failure)
    {
        var text =
            $"The solver found no best rates ({failure}). Parts are still permitted, but priorities may not be kept "
            + "on shared machines. Look for a cycle time or a demand in the line file that is far out of scale.";
        return new Alarm("solver", lineId, text);
    }

    private static Alarm ForClock(Machine machine, long skewMicroseconds)
    {
        var seconds = Math.Abs(skewMicroseconds) / 1e6;
        var direction = skewMicroseconds > 0 ? "ahead" : "behind";
        var text = $"Its clock is {seconds:0} s {direction}. Events are ordered as they arrive.";
        return new Alarm("clock", machine.Id, text);
    }

    private static Alarm ForMissingParts(Machine machine, Operation operation)
    {
        var advice = operation.Inputs.Count == 0 ? "Look at its raw material." : "Count its buffer.";
        var text = $"It did not load {operation.Name} when it was told to, so parts may be missing. {advice}";
        return new Alarm("missing", machine.Id, text);
    }
}
