using Google.OrTools.LinearSolver;

namespace LineController.Core.Model;

/// <summary>
/// How hard the demand works each machine and crew, allowing for failures, maintenance, scrap and rework, but not for
/// setups or any kind of waiting. No buffer and no policy can do better than this.
/// </summary>
internal sealed class CapacityAnalysis
{
    // A load this close to 1 counts as full, whichever way it was rounded.
    private const double LoadTolerance = 1e-9;

    private readonly Layout layout;
    private readonly double[] loadByMachine;
    private readonly double[] startRateByJob;

    public CapacityAnalysis(Layout layout)
    {
        this.layout = layout;
        loadByMachine = new double[layout.Machines.Count];
        startRateByJob = new double[layout.Jobs.Count];
        Demand = RatesToAnalyse(layout);

        var shareByJob = ShareOutWork();
        var flows = new PartFlows(layout.Operations, product => Demand[product], YieldOf);
        foreach (var job in layout.Jobs.Reverse())
        {
            var startRate = flows.Unscrapped(job.Operation) * shareByJob[job.Index] / job.Yield;
            startRateByJob[job.Index] = startRate;
            loadByMachine[job.Machine] += startRate * LoadPerPart(job);
        }

        CrewLoads = [.. layout.Plant.Crews.Select(crew => CrewWork.LoadOf(crew, layout, StartsOf))];
        var busiest = Array.IndexOf(loadByMachine, loadByMachine.Max());
        Bottleneck = layout.Machines[busiest];

        double YieldOf(Operation operation) => 1 / operation.Jobs.Sum(job => shareByJob[job.Index] / job.Yield);
    }

    /// <summary>By product: the rate that the loads are for, in parts per time unit.</summary>
    public IReadOnlyList<double> Demand { get; }

    /// <summary>By machine: the share of its up time that the demand takes.</summary>
    public IReadOnlyList<double> Loads => loadByMachine;

    /// <summary>By crew: the share of its members' time that the demand takes.</summary>
    public IReadOnlyList<double> CrewLoads { get; }

    /// <summary>The load of the busiest machine or crew.</summary>
    public double HighestLoad => loadByMachine.Concat(CrewLoads).Max();

    /// <summary>The busiest crew if it has a higher load than any machine, and otherwise null.</summary>
    public Crew? BottleneckCrew =>
        HighestLoad > loadByMachine.Max() ? layout.Plant.Crews.Zip(CrewLoads).MaxBy(crew => crew.Second).First : null;

    /// <summary>The id of the busiest machine or crew.</summary>
    public string BottleneckId => BottleneckCrew?.Id ?? Bottleneck.Id;

    /// <summary>The machine with the highest load; among equals, the first.</summary>
    public Machine Bottleneck { get; }

    /// <summary>The most good parts per time unit, in the mix of the demand.</summary>
    public double TopThroughput => Demand.Sum() / HighestLoad;

    /// <summary>True if every machine and crew can keep up with the demand rate, or if there is none.</summary>
    public bool CoversDemand => !layout.HasDemandRate || (CanMachinesKeepUp && CanCrewsKeepUp);

    private bool CanMachinesKeepUp => Enumerable.Range(0, Loads.Count).All(CanKeepUp);

    private bool CanCrewsKeepUp => CrewLoads.All(load => load < 1 + LoadTolerance);

    /// <summary>How many parts per time unit the job has to load.</summary>
    public double StartsOf(Job job) => startRateByJob[job.Index];

    private static double[] RatesToAnalyse(Layout layout)
    {
        if (layout.HasDemandRate)
            return [.. Enumerable.Range(0, layout.Demand.Count).Select(layout.DesignDemand)];

        // With no demand rate to go by, take one part per time unit, in the mix of the orders if there are any.
        var orderedParts = layout.Releases.Select(curve => Math.Max(curve?.Pieces[^1].Total ?? 1, 1)).ToList();
        var allParts = orderedParts.Sum();
        return [.. orderedParts.Select(parts => parts / allParts)];
    }

    private bool CanKeepUp(int machine)
    {
        // A machine that fails needs time to spare, or it never makes good what a repair has cost.
        var needsSpareTime = layout.Machines[machine].Failures is not null;
        var loadLimit = needsSpareTime ? 1 - LoadTolerance : 1 + LoadTolerance;
        return loadByMachine[machine] < loadLimit;
    }

    private double LoadPerPart(Job job)
    {
        var machine = layout.Machines[job.Machine];
        return job.CycleTime.Mean / (machine.Places * job.Availability);
    }

    /// <summary>By job: the share of its operation's good parts that it makes.</summary>
    private double[] ShareOutWork()
    {
        var shareByJob = new double[layout.Jobs.Count];
        Array.Fill(shareByJob, 1);
        foreach (var atStation in layout.Operations.GroupBy(operation => operation.Station))
        {
            var hasChoiceOfMachine = atStation.Any(operation => operation.Jobs.Count > 1);
            if (hasChoiceOfMachine)
                BalanceStation([.. atStation], shareByJob);
        }
        return shareByJob;
    }

    /// <summary>Splits a station's operations among its machines, so that the busiest has least to do.</summary>
    private void BalanceStation(List<Operation> operations, double[] shareByJob)
    {
        using var solver = Glop.Create(3 * layout.Jobs.Count);
        var highestLoad = solver.MakeNumVar(0, double.PositiveInfinity, "");
        var jobs = operations.SelectMany(operation => operation.Jobs).ToList();
        var shares = jobs.ToDictionary(job => job, _ => solver.MakeNumVar(0, 1, ""));

        foreach (var operation in operations)
        {
            var sharesOfOperation = operation.Jobs.Select(job => shares[job]).ToArray();
            solver.Add(sharesOfOperation.Sum() == 1);
        }
        foreach (var jobsOfMachine in jobs.GroupBy(job => job.Machine))
        {
            var loads = jobsOfMachine.Select(job => shares[job] * LoadIfUnshared(job)).ToArray();
            solver.Add(loads.Sum() <= highestLoad);
        }

        solver.Minimize(highestLoad);
        if (solver.Solve() != Solver.ResultStatus.OPTIMAL)
            throw new InvalidOperationException("The work of a station could not be shared out.");
        foreach (var job in jobs)
            shareByJob[job.Index] = shares[job].SolutionValue();
    }

    /// <summary>
    /// The load on the job's machine if it did the whole operation. The shares of later operations are not known yet,
    /// so each of those counts with the mean yield of its machines.
    /// </summary>
    private double LoadIfUnshared(Job job)
    {
        var goodRate = Demand[job.Operation.Product];
        for (var later = job.Operation.Next; later is not null; later = later.Next)
            goodRate /= later.Jobs.Average(laterJob => laterJob.Yield);
        return goodRate * job.Operation.LoadsPerPart / job.Yield * LoadPerPart(job);
    }
}
