namespace LineController.Core.Model;

/// <summary>The work that the machines make for a crew.</summary>
internal static class CrewWork
{
    // Stops by the calendar may leave a crew no time at all. Its load is then very high, and still a number.
    private const double LeastMembersFree = 1e-6;

    /// <summary>
    /// The share of its time that the parts take, at the least, of what maintenance by the calendar leaves. Setups are
    /// left out, because their number is up to the policy.
    /// </summary>
    /// <param name="startsOf">The parts per time unit that a job loads.</param>
    public static double LoadOf(Crew crew, Layout layout, Func<Job, double> startsOf)
    {
        var membersBusy = layout.Jobs.Sum(job => startsOf(job) * TimePerPart(crew, job, layout.Machines[job.Machine]));
        var membersInMaintenance = layout.Machines.Sum(machine =>
            machine.Servers * StopsOf(crew, machine).Sum(stop => stop.ShareOfTime(layout.Clock))
        );
        return membersBusy / Math.Max(crew.Size - membersInMaintenance, LeastMembersFree);
    }

    /// <summary>
    /// How long a machine may have to wait for a member, if every server has asked first. Zero if the id is null.
    /// </summary>
    public static double LongestWait(Layout layout, string? crewId)
    {
        if (layout.Plant.Crews.FirstOrDefault(crew => crew.Id == crewId) is not { } crew)
            return 0;

        var work = layout.Machines.Zip(layout.JobsOf, (machine, jobs) =>
            machine.Servers * LongestVisit(crew, machine, jobs)
        );
        return work.Sum() / crew.Size;
    }

    private static double LongestVisit(Crew crew, Machine machine, IReadOnlyList<Job> jobs)
    {
        var visits = StopsOf(crew, machine).Select(stop => stop.Takes).ToList();
        if (machine.OperatedBy == crew.Id)
            visits.AddRange(
                jobs.Select(job => Math.Min(job.CycleTime.Longest, machine.OperatorTime ?? double.MaxValue))
            );
        if (machine.SetUpBy == crew.Id)
            visits.Add(machine.SlowestSetup);
        if (machine.RepairedBy == crew.Id && machine.Failures is { } failures)
            visits.Add(failures.TimeToRepair.Longest);
        return visits.DefaultIfEmpty().Max();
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
