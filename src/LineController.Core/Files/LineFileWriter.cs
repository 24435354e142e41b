using System.Text;
using LineController.Core.Model;

namespace LineController.Core.Files;

/// <summary>
/// Writes a new line file for a plant that has none. To change a file that exists, use <see cref="LineFileEditor"/>.
/// </summary>
internal sealed class LineFileWriter
{
    private readonly Plant plant;
    private readonly YamlSpelling yaml;
    private readonly StringBuilder text = new();

    private LineFileWriter(Plant plant)
    {
        this.plant = plant;
        yaml = new YamlSpelling(plant.TimeUnit);
    }

    /// <summary>The text of a line file for the plant.</summary>
    /// <param name="plant">It must have no calendar.</param>
    /// <param name="remarks">They go at the top, as comments.</param>
    public static string Write(Plant plant, IEnumerable<string> remarks)
    {
        if (plant.Calendar is not null)
            throw new ArgumentException("A calendar is not written.", nameof(plant));

        var writer = new LineFileWriter(plant);
        writer.WriteRemarks(remarks);
        writer.WritePlant();
        return writer.text.ToString();
    }

    /// <summary>True if the plant's one product is what a file without <c>products</c> means.</summary>
    private bool HasOnlyDefaultProduct()
    {
        if (plant.Products.Count != 1)
            return false;
        var product = plant.Products[0];
        var wholeLine = plant.Stations.Select(station => new Step(station.Id));
        return product.Id == plant.Id && product.Branches.Count == 0 && product.Route.SequenceEqual(wholeLine);
    }

    private void WriteRemarks(IEnumerable<string> remarks)
    {
        foreach (var remark in remarks)
            WriteLine($"# {remark.ReplaceLineEndings(" ")}");
    }

    private void WritePlant()
    {
        var listsProducts = !HasOnlyDefaultProduct();
        WriteLine($"version: {LineFile.Version}");
        WriteLine($"line: {yaml.Scalar(plant.Id)}");
        WriteLine($"timeUnit: {yaml.Word(plant.TimeUnit)}");
        if (!listsProducts && FormatDemand(plant.Products[0].Demand) is { } demand)
            WriteLine($"demand: {demand}");
        WriteLine($"failureClock: {yaml.Word(plant.FailureClock)}");
        if (plant.Blocking != Blocking.After)
            WriteLine($"blocking: {yaml.Word(plant.Blocking)}");
        if (plant.Costs != new Costs())
            WriteLine($"costs: {FormatCosts(plant.Costs)}");

        WriteList("crews", plant.Crews, crew =>
            yaml.Flow([new("id", yaml.Scalar(crew.Id)), new("size", $"{crew.Size}")])
        );
        WriteList("machines", plant.Stations, FormatStation);
        if (listsProducts)
            WriteList("products", plant.Products, FormatProduct);
        if (plant.InitialWip.Count > 0)
            WriteLine(
                $"initialWip: {yaml.Flow(plant.InitialWip.Select(wip => new YamlEntry(wip.Key, $"{wip.Value}")))}"
            );
        WriteList("orders", plant.Orders, FormatOrder);
        if (plant.Orders.Count == 0 && plant.Products.Any(product => product.IsMadeToOrder))
            WriteLine("orders: []");
        WriteLine($"control: {FormatControl(plant.Control)}");
    }

    private void WriteList<T>(string key, IReadOnlyList<T> items, Func<T, string> format)
    {
        if (items.Count > 0)
            WriteLine($"{key}:");
        foreach (var item in items)
            WriteLine($"  - {format(item)}");
    }

    private void WriteLine(string line) => text.Append(line).Append('\n');

    private string FormatCosts(Costs costs) =>
        yaml.Flow([
            new("wip", YamlSpelling.Number(costs.Wip)),
            new("stock", YamlSpelling.Number(costs.Stock)),
            new("backlog", YamlSpelling.Number(costs.Backlog)),
        ]);

    private string FormatControl(ControlSettings control)
    {
        var entries = yaml.PolicyEntries(control).ToList();
        if (control.Lead != 1)
            entries.Add(new("lead", $"{control.Lead}"));
        if (control.Window != ControlSettings.PermitWindow)
            entries.Add(new("window", control.Window is { } window ? $"{window}" : "auto"));
        return yaml.Flow(entries);
    }

    private string FormatStation(Station station)
    {
        var isOneMachine = station.Machines.Count == 1 && station.Machines[0].Id == station.Id;
        var entries = isOneMachine ? MachineEntries(station.Machines[0]) : GroupEntries(station);
        if (station.Buffer is { } places)
            entries.Add(new("buffer", $"{places}"));
        if (station.Transport is { } transport)
            entries.Add(new("transport", yaml.Duration(transport)));
        if (station.Dispatch != Dispatch.Fifo)
            entries.Add(new("dispatch", station.Dispatch.Word()));
        entries.AddRange(RoutingEntries(station.Share < 1 ? station.Share : null, station.Rework));
        return yaml.Flow(entries);
    }

    private List<YamlEntry> GroupEntries(Station station)
    {
        List<YamlEntry> entries = [new("id", yaml.Scalar(station.Id))];
        AddList(entries, "machines", station.Machines, machine => $"\n      {yaml.Flow(MachineEntries(machine))}");
        return entries;
    }

    private List<YamlEntry> MachineEntries(Machine machine)
    {
        List<YamlEntry> entries = [new("id", yaml.Scalar(machine.Id))];
        if (machine.Name is { } name)
            entries.Add(new("name", yaml.Scalar(name)));
        entries.AddRange(yaml.MachineFigures(machine));
        if (machine.Batch.Max != 1)
            entries.Add(new("batch", FormatBatch(machine.Batch)));
        AddList(entries, "products", machine.Products ?? [], yaml.Scalar);
        if (machine.Setup is { } setup)
            entries.Add(new("setup", yaml.Duration(setup)));
        AddList(entries, "setups", machine.Setups, FormatChangeover);
        AddList(entries, "maintenance", machine.Maintenance, FormatMaintenance);
        AddCrew(entries, "repairedBy", machine.RepairedBy);
        AddCrew(entries, "setUpBy", machine.SetUpBy);
        AddCrew(entries, "operatedBy", machine.OperatedBy);
        AddTime(entries, "operatorTime", machine.OperatorTime);
        if (machine.IsManual)
            entries.Add(new("manual", "true"));
        if (machine.PartsPerCount != 1)
            entries.Add(new("partsPerCount", $"{machine.PartsPerCount}"));
        if (machine.CounterBits is { } bits)
            entries.Add(new("counterBits", $"{bits}"));
        return entries;
    }

    private IEnumerable<YamlEntry> RoutingEntries(double? share, Rework? rework)
    {
        if (share is not null)
            yield return new("share", YamlSpelling.Number(share.Value));
        if (rework is null)
            yield break;

        var reworkShare = YamlSpelling.Number(rework.Share);
        yield return new(
            "rework",
            rework.To is null ? reworkShare : yaml.Flow([new("share", reworkShare), new("to", yaml.Scalar(rework.To))])
        );
    }

    private string FormatMaintenance(Maintenance maintenance)
    {
        List<YamlEntry> entries = [];
        AddTime(entries, "from", maintenance.From);
        AddTime(entries, "every", maintenance.Every);
        if (maintenance.EveryParts is { } parts)
            entries.Add(new("everyParts", $"{parts}"));
        AddTime(entries, "takes", maintenance.Takes);
        AddCrew(entries, "by", maintenance.By);
        return yaml.Flow(entries);
    }

    private void AddTime(List<YamlEntry> entries, string key, double? time)
    {
        if (time is not null)
            entries.Add(new(key, yaml.Time(time.Value)));
    }

    private void AddCrew(List<YamlEntry> entries, string key, string? crew)
    {
        if (crew is not null)
            entries.Add(new(key, yaml.Scalar(crew)));
    }

    private string FormatBatch(Batch batch) => yaml.Flow([new("min", $"{batch.Min}"), new("max", $"{batch.Max}")]);

    private string FormatChangeover(Changeover changeover) =>
        yaml.Flow([
            new("from", yaml.Scalar(changeover.From)),
            new("to", yaml.Scalar(changeover.To)),
            new("time", yaml.Duration(changeover.Time)),
        ]);

    private string FormatProduct(Product product)
    {
        List<YamlEntry> entries = [new("id", yaml.Scalar(product.Id))];
        if (FormatDemand(product.Demand) is { } demand)
            entries.Add(new("demand", demand));
        if (product.Priority != 0)
            entries.Add(new("priority", $"{product.Priority}"));
        AddList(entries, "branches", product.Branches, branch => YamlSpelling.List(branch.Select(FormatStep)));
        AddList(entries, "route", product.Route, FormatStep);
        return yaml.Flow(entries);
    }

    /// <summary>A bare rate if it holds from the start, or else a schedule. Null if there is no demand.</summary>
    private string? FormatDemand(IReadOnlyList<DemandRate> demand)
    {
        if (demand.Count == 0)
            return null;
        if (demand.Count == 1 && demand[0].From == 0)
            return YamlSpelling.Number(demand[0].Rate);
        return YamlSpelling.List(demand.Select(FormatDemandRate));
    }

    private string FormatDemandRate(DemandRate demand) =>
        yaml.Flow([new("from", yaml.Time(demand.From)), new("rate", YamlSpelling.Number(demand.Rate))]);

    private string FormatStep(Step step)
    {
        var station = yaml.Scalar(step.Station);
        if (step == new Step(step.Station))
            return station;

        List<YamlEntry> entries = [new("machine", station)];
        if (step.CycleTime is { } cycleTime)
            entries.Add(new("cycleTime", yaml.Duration(cycleTime)));
        if (step.Yield is { } share)
            entries.Add(new("yield", YamlSpelling.Number(share)));
        entries.AddRange(RoutingEntries(step.Share, step.Rework));
        return yaml.Flow(entries);
    }

    private string FormatOrder(Order order)
    {
        List<YamlEntry> entries = [new("product", yaml.Scalar(order.Product)), new("quantity", $"{order.Quantity}")];
        if (order.Release != 0)
            entries.Add(new("release", yaml.Time(order.Release)));
        if (order.Due is { } due)
            entries.Add(new("due", yaml.Time(due)));
        if (order.Priority != 0)
            entries.Add(new("priority", $"{order.Priority}"));
        if (order.Id is { } id)
            entries.Insert(0, new("id", yaml.Scalar(id)));
        return yaml.Flow(entries);
    }

    /// <summary>Adds a key whose value is a list, unless the list is empty.</summary>
    private static void AddList<T>(List<YamlEntry> entries, string key, IReadOnlyList<T> items, Func<T, string> format)
    {
        if (items.Count > 0)
            entries.Add(new(key, YamlSpelling.List(items.Select(format))));
    }
}
