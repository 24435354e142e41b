using System.Runtime.CompilerServices;
using LineController.Core.Model;
using LineController.Twin.Sampling;

namespace LineController.Twin.Recursion;

/// <summary>The failures of one machine in one lane, drawn ahead.</summary>
internal sealed class FailureTape(
    SerialLine line,
    Failures failures,
    RandomStream failureStream,
    RandomStream repairStream
)
{
    private const int Length = 32;

    private readonly double[] repairTimes = new double[Length];
    private readonly double[] upTimes = new double[Length];
    private RandomStream failureStream = failureStream;
    private RandomStream repairStream = repairStream;
    private int next = Length;

    /// <summary>The length of the next repair, and how long the machine then lasts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double RepairTime, double UpTime) Next()
    {
        if (next == Length)
            DrawAhead();
        var failure = next++;
        return (repairTimes[failure], upTimes[failure]);
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void DrawAhead()
    {
        line.SamplerOf(failures.TimeToRepair).Fill(repairTimes, ref repairStream);
        line.SamplerOf(failures.TimeToFail).Fill(upTimes, ref failureStream);
        next = 0;
    }
}
