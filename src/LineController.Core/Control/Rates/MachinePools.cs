using LineController.Core.Model;

namespace LineController.Core.Control.Rates;

/// <summary>
/// The plant's capacity as one knapsack for each pool of machines. Machines form a pool if they do the same operations,
/// and one is faster than another by the same factor at all of them. Most pools are a single machine.
/// </summary>
/// <remarks>A pool has the index of its first machine, and counts time and capacity in its terms.</remarks>
internal sealed class MachinePools
{
    // Past this ratio of the longest time per part to the shortest, rounding would swamp the simplex's tolerances.
    private const double WidestRatioOfTimes = 1e6;
    private const double SpeedTolerance = 1e-12;

    private readonly int[][] machinesByPool;
    private readonly double[] speedByMachine;

    private MachinePools(RateCoefficients coefficients)
    {
        var layout = coefficients.Layout;
        PoolOfOperation = [.. layout.Operations.Select(operation => operation.Jobs[0].Machine)];
        TimePerPart = [.. layout.Operations.Select(operation => coefficients.ServerTimePerPart(operation.Jobs[0]))];
        PoolOfMachine = new int[layout.Machines.Count];
        speedByMachine = new double[layout.Machines.Count];
        foreach (var job in layout.Jobs)
        {
            PoolOfMachine[job.Machine] = PoolOfOperation[job.Operation.Index];
            speedByMachine[job.Machine] = SpeedAt(job, coefficients);
        }

        machinesByPool = MembersByPool(PoolOfMachine);
        OperationsByPool = MembersByPool(PoolOfOperation);
    }

    public int Count => PoolOfMachine.Length;

    public int[] PoolOfOperation { get; }

    /// <summary>A machine with no jobs is in pool zero, and adds nothing to it.</summary>
    public int[] PoolOfMachine { get; }

    public int[][] OperationsByPool { get; }

    /// <summary>By operation, in typical cycles.</summary>
    public double[] TimePerPart { get; }

    /// <summary>Null if the machines of some station are too unlike to pool, or the times are too far apart.</summary>
    public static MachinePools? Find(RateCoefficients coefficients)
    {
        var pools = new MachinePools(coefficients);
        var isInScale = pools.TimePerPart.Max() <= WidestRatioOfTimes * pools.TimePerPart.Min();
        return isInScale && coefficients.Layout.Jobs.All(job => pools.Describes(job, coefficients)) ? pools : null;
    }

    /// <summary>How many servers the pool has up.</summary>
    public double CapacityOf(int pool, int[] serversUp)
    {
        var capacity = 0.0;
        foreach (var machine in machinesByPool[pool])
            capacity += serversUp[machine] * speedByMachine[machine];
        return capacity;
    }

    private bool Describes(Job job, RateCoefficients coefficients)
    {
        var pool = PoolOfOperation[job.Operation.Index];
        var doesAllOfPool = coefficients.Layout.JobsOf[job.Machine].Count == OperationsByPool[pool].Length;
        var hasUsualSpeed = Math.Abs(SpeedAt(job, coefficients) / speedByMachine[job.Machine] - 1) <= SpeedTolerance;
        return PoolOfMachine[job.Machine] == pool && doesAllOfPool && hasUsualSpeed;
    }

    private double SpeedAt(Job job, RateCoefficients coefficients) =>
        TimePerPart[job.Operation.Index] / coefficients.ServerTimePerPart(job);

    private int[][] MembersByPool(int[] poolByMember)
    {
        var members = Enumerable.Range(0, poolByMember.Length).ToLookup(member => poolByMember[member]);
        return [.. Enumerable.Range(0, Count).Select(pool => members[pool].ToArray())];
    }
}
