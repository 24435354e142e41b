using LineController.Core.Model;

namespace LineController.Planning.Releases.Overloads;

/// <summary>
/// The working time that each product takes at the machines of a station that share the same steps. It allows for
/// failures, maintenance, scrap and rework, but not for setups or waiting.
/// </summary>
/// <param name="TimePerPart">By product id: for one good part.</param>
/// <param name="DemandLoad">The share of their time that the products with a rate of demand take.</param>
internal sealed record StationWork(string Station, Dictionary<string, double> TimePerPart, double DemandLoad)
{
    public static IEnumerable<StationWork> Of(Layout layout)
    {
        var flows = new PartFlows(layout.Operations, _ => 1, ReleaseStudy.YieldOf);
        var byMachines = layout.Operations.GroupBy(step => string.Join(',', step.Jobs.Select(job => job.Machine)));
        foreach (var operations in byMachines)
        {
            var times = new Dictionary<string, double>();
            var demandLoad = 0.0;
            foreach (var operation in operations)
            {
                var loadsPerPart = flows.Unscrapped(operation) / ReleaseStudy.YieldOf(operation);
                var time = loadsPerPart * WorkCentre.TimePerLot(layout, operation);
                var productId = layout.Plant.Products[operation.Product].Id;
                times[productId] = times.GetValueOrDefault(productId) + time;
                if (layout.Sources[operation.Product] == WorkSource.Demand)
                    demandLoad += time * layout.Demand[operation.Product].Pieces.Min(piece => piece.Rate);
            }
            yield return new StationWork(layout.Plant.Stations[operations.First().Station].Id, times, demandLoad);
        }
    }

    public double TimeOf(Order order) => order.Quantity * TimePerPart.GetValueOrDefault(order.Product);
}
