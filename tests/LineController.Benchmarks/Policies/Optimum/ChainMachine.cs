using LineController.Core.Model;

namespace LineController.Benchmarks.Policies.Optimum;

/// <summary>A machine whose times are all exponential. It fails only while it works, and keeps its part.</summary>
internal sealed record ChainMachine(double FinishRate, double FailureRate, double RepairRate)
{
    public bool CanFail => FailureRate > 0;

    /// <summary>The highest rate at which it leaves any of its states.</summary>
    public double HighestRate => Math.Max(FinishRate + FailureRate, RepairRate);

    public static ChainMachine Of(Machine machine)
    {
        var finishRate = 1 / machine.CycleTime!.Mean;
        if (machine.Failures is not { } failures)
            return new ChainMachine(finishRate, FailureRate: 0, RepairRate: 0);

        return new ChainMachine(finishRate, 1 / failures.TimeToFail.Mean, 1 / failures.TimeToRepair.Mean);
    }
}
