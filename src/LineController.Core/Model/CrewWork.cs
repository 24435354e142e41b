namespace LineController.Core.Model;

/// <summary>The least work that a flow of parts makes for a crew. Setups are left out, as their number is free.</summary>
internal static class CrewWork
{
    // Stops by the calendar may leave a crew no time at all. Its load is then very high, and still a number.
    private const double LeastMembersFree = 1e-6;

    /// <summary>The share of its time that the parts take, of what maintenance by the calendar leaves.</summary>
    /// <param name="startsOf">The parts per time unit that a job loads.</param>
    public static double LoadOf(Crew crew, Layout layout, Func<Job, double> startsOf)
    {
        var membersBusy = layout.Jobs.Sum(job => startsOf(job) * TimePerPart(crew, job, layout.Machines[job.Machine]));
        var membersInMaintenance = layout.Machines.Sum(machine =>
            machine.Servers * StopsOf(crew, machine).Sum(stop => stop.ShareOfTime(layout.Clock))
        );
        return membersBusy / Math.Max(crew.Size - membersInMaintenance, LeastMembersFree);
    }

    private static double TimePerPart(Crew crew, Job job, Machine machine)
    {
        var cycleTime = job.CycleTime.Mean;
        var timePerCycle = 0.0;
        if (machine.OperatedBy == crew.Id)
            timePerCycle += Math.Min(machine.OperatorTime ?? cycleTime, cycleTime);
        if (machine.RepairedBy == crew.Id && machine.Failures is { } failures)
            timePerCycle += cycleTime / failures.TimeToFail.Mean * failures.TimeToRepair.Mean;

        var maintenance = StopsOf(crew, machine).Sum(stop => stop.Takes / stop.EveryParts ?? 0);
        return timePerCycle / machine.Batch.Max + maintenance;
    }

    private static IEnumerable<Maintenance> StopsOf(Crew crew, Machine machine) =>
        machine.Maintenance.Where(stop => stop.By == crew.Id);
}
