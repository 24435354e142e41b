using LineController.Core.Model;

namespace LineController.Planning.Releases;

/// <summary>An operation of a <see cref="WorkCentre"/>.</summary>
/// <param name="Weight">How many lots of the centre's average work one of its lots counts as.</param>
internal readonly record struct WeightedOperation(Operation Operation, double Weight);

/// <summary>A station as a release plan sees it. Its load and output are counted in lots of average work.</summary>
/// <param name="Capacity">Lots per period, allowing for failures and maintenance.</param>
internal sealed record WorkCentre(string Id, WeightedOperation[] Operations, double Capacity)
{
    /// <summary>The indices of the products that visit it.</summary>
    public IEnumerable<int> Products => Operations.Select(weighted => weighted.Operation.Product).Distinct();

    /// <param name="operations">All those of one station.</param>
    /// <param name="workingTime">That of one period.</param>
    public static WorkCentre Create(Layout layout, Operation[] operations, double workingTime)
    {
        var timesPerLot = Array.ConvertAll(operations, operation => TimePerLot(layout, operation));
        var meanTime = timesPerLot.Average();
        var weighted = operations.Zip(timesPerLot, (operation, time) =>
            new WeightedOperation(operation, time / meanTime)
        );
        var station = layout.Plant.Stations[operations[0].Station];
        return new WorkCentre(station.Id, [.. weighted], workingTime / meanTime);
    }

    /// <summary>Adds up the lots of its operations, each weighted by its work.</summary>
    /// <param name="lotsByOperation">For all operations of the plant.</param>
    /// <param name="product">The only product to count, or null for all.</param>
    public double WeightedLots(double[] lotsByOperation, int? product = null)
    {
        var total = 0.0;
        foreach (var (operation, weight) in Operations)
        {
            if (product is null || operation.Product == product)
                total += weight * lotsByOperation[operation.Index];
        }
        return total;
    }

    /// <summary>The time between lots when all machines of the station work on this operation alone.</summary>
    public static double TimePerLot(Layout layout, Operation operation)
    {
        var lotsPerTime = 0.0;
        foreach (var job in operation.Jobs)
        {
            var machine = layout.Machines[job.Machine];
            lotsPerTime += machine.Places * job.Availability / job.CycleTime.Mean;
        }
        return 1 / lotsPerTime;
    }
}
