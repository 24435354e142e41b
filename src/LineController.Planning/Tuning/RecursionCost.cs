using LineController.Core.Model;
using LineController.Twin.Simulation;

namespace LineController.Planning.Tuning;

/// <summary>What runs on the recursion cost, in the seconds of <see cref="SimulationCost"/>.</summary>
internal static class RecursionCost
{
    // Fitted to measurements, with every lane in use.
    private const double OperationSeconds = 1.2e-9;
    private const double DeliverySeconds = 1.5e-9;
    private const double FailureSeconds = 11e-9;
    private const double DrawSeconds = 2e-9;
    private const double SlowDrawSeconds = 10e-9;
    private const double SampleSeconds = 3e-8;
    private const double StageSetupSeconds = 2e-5;

    /// <summary>The seconds that it takes to simulate one unit of the plant's time.</summary>
    public static double SecondsPerTime(Layout layout)
    {
        var secondsPerPart = DeliverySeconds;
        foreach (var job in layout.Jobs)
        {
            var transport = layout.Plant.Stations[job.Operation.Station].Transport;
            secondsPerPart += OperationSeconds + SecondsToDraw(job.CycleTime) + SecondsToDraw(transport);
        }
        return layout.DesignDemand(0) * secondsPerPart + Simulator.FailuresPerTime(layout) * FailureSeconds;
    }

    /// <summary>The seconds that a trial takes however short it is: to set it up, and to weigh its samples.</summary>
    public static double SecondsPerTrial(Layout layout) =>
        RunSampler.SamplesOfTrial(layout) * SampleSeconds + layout.Jobs.Count * StageSetupSeconds;

    private static double SecondsToDraw(Distribution? time) =>
        time switch
        {
            null or Distribution.Constant => 0,
            Distribution.Gamma or Distribution.Weibull => SlowDrawSeconds,
            _ => DrawSeconds,
        };
}
