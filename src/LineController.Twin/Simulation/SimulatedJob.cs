using LineController.Core.Model;
using LineController.Twin.Sampling;

namespace LineController.Twin.Simulation;

/// <summary>A job in the twin: where its parts come from and go to, and how many there have been.</summary>
/// <remarks>What every event reads of the <see cref="Definition"/> is copied here, to be one step closer.</remarks>
internal sealed class SimulatedJob(Job job, PartQueue[] inputs, PartQueue? output, DeliveryLedger ledger)
{
    public Job Definition { get; } = job;

    public int Index { get; } = job.Index;

    public int Product { get; } = job.Operation.Product;

    /// <summary>One queue, or one for each branch of an assembly.</summary>
    public PartQueue[] Inputs { get; } = inputs;

    /// <summary>The first of the <see cref="Inputs"/>. Its turn is the job's turn.</summary>
    public PartQueue Input { get; } = inputs[0];

    public bool IsAssembly { get; } = inputs.Length > 1;

    /// <summary>Null for the last step.</summary>
    public PartQueue? Output { get; } = output;

    /// <summary>The ledger of its product.</summary>
    public DeliveryLedger Ledger { get; } = ledger;

    public Sampler CycleTime { get; } = new(job.CycleTime);

    public double Yield { get; } = job.Yield;

    /// <summary>Where parts that are sent back to its operation wait. Null if none are.</summary>
    public required ReworkRack? Rack { get; init; }

    /// <summary>Whether some of its parts are sent back, or go past the next step.</summary>
    public bool MayDivert { get; } = job.Operation.ReworkTo is not null || job.Operation.Next is { IsOptional: true };

    public long Started { get; set; }

    /// <summary>Good parts that have left the machine. One that is blocked on it is not among them yet.</summary>
    public long Finished { get; set; }

    public long Scrapped { get; set; }

    /// <summary>Parts that it has sent back.</summary>
    public long Reworked { get; set; }

    public long InWork => Started - Finished - Scrapped - Reworked;

    /// <summary>Whether any of the <see cref="Inputs"/> has no part ready.</summary>
    public bool LacksComponent() => Array.Exists(Inputs, static input => input.Ready == 0);
}
