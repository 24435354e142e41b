using LineController.Core.Model;

namespace LineController.Core.Control.Rates;

/// <summary>What limits an operation's rate, other than the time of its machines.</summary>
[Flags]
internal enum RateLimits : byte
{
    None = 0,

    /// <summary>It is on or above its hedging point.</summary>
    NoCatchingUp = 1,

    /// <summary>It is above its hedging point.</summary>
    NoPace = 2,

    /// <summary>The next operation cannot run faster than this one.</summary>
    EmptyAfter = 4,

    /// <summary>It cannot run faster than the next operation.</summary>
    FullAfter = 8,
}

/// <summary>Everything that the rate LP depends on, and the operations at which that has changed.</summary>
internal sealed class RateState(Layout layout)
{
    /// <summary>By operation.</summary>
    public RateLimits[] Limits { get; } = new RateLimits[layout.Operations.Count];

    /// <summary>By machine.</summary>
    public int[] ServersUp { get; } = new int[layout.Machines.Count];

    /// <summary>By operation: its demand, in parts per time unit.</summary>
    public double[] Demand { get; } = new double[layout.Operations.Count];

    /// <summary>The operations whose limits, demand or machines are not as they were at the last solve.</summary>
    public IndexSet Changed { get; } = new(layout.Operations.Count);

    public void SetLimits(int operation, RateLimits limits)
    {
        if (Limits[operation] == limits)
            return;

        Limits[operation] = limits;
        Changed.Add(operation);
    }

    public void SetDemand(int operation, double demand)
    {
        if (Demand[operation] == demand)
            return;

        Demand[operation] = demand;
        Changed.Add(operation);
    }

    public void SetServersUp(int machine, int servers)
    {
        if (ServersUp[machine] == servers)
            return;

        ServersUp[machine] = servers;
        var jobs = layout.JobsOf[machine];
        for (var i = 0; i < jobs.Count; i++)
            Changed.Add(jobs[i].Operation.Index);
    }
}
