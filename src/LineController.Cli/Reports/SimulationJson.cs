using System.Text.Json.Nodes;
using LineController.Cli.Presentation;
using LineController.Core.Model;
using LineController.Twin.Simulation;

namespace LineController.Cli.Reports;

/// <summary>
/// The JSON for a plant's settings and its results on the twin. Scripts rely on these keys: add to them, and never
/// rename them.
/// </summary>
internal static class SimulationJson
{
    /// <param name="result">Null if the plant could not be run, which leaves only its settings.</param>
    public static JsonObject Of(Plant plant, SimulationResult? result)
    {
        var settings = SettingsJson(plant);
        return result is null ? settings : settings.With(ResultJson(result));
    }

    private static JsonObject SettingsJson(Plant plant)
    {
        var control = plant.Control;
        var limited = new Layout(plant).BufferedStations.Where(station => station.Buffer is not null);
        var settings = new
        {
            Line = plant.Id,
            TimeUnit = plant.TimeUnit.Word(),
            Policy = control.Policy.Word(),
            control.HedgingPoint,
            control.Cap,
            control.Cards,
            control.Lot,
            control.Sequence,
            control.Cycle,
            control.LookAhead,
            control.Bottleneck,
            control.BottleneckWeight,
            control.Rope,
            control.OrderMargin,
            Buffers = limited.ToDictionary(station => station.Id, station => station.Buffer),
        };
        return CommandOutput.ToJson(settings);
    }

    private static JsonObject ResultJson(SimulationResult result)
    {
        var figures = new
        {
            result.Horizon,
            result.Warmup,
            result.WorkingTime,
            result.Replications,
            result.Throughput,
            result.Wip,
            result.Stock,
            result.Backlog,
            result.Cost,
            result.ServiceLevel,
            result.FillRate,
            result.FlowTime,
            result.Orders?.Makespan,
            result.Orders?.Lateness,
            result.Orders,
            result.Products,
            result.Crews,
            Machines = result.Machines.ToDictionary(machine => machine.Key, machine => MachineJson(machine.Value)),
        };
        return CommandOutput.ToJson(figures);
    }

    // The share of each activity stands beside the other figures, as in "machines.M1.held".
    private static JsonObject MachineJson(MachineResult machine) =>
        CommandOutput.ToJson(new { machine.BufferLevel, machine.Scrap }).With(machine.Time);
}
