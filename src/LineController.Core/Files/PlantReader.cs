using LineController.Core.Model;

namespace LineController.Core.Files;

/// <summary>Reads the top level of a line file, and hands each section to its own reader.</summary>
internal sealed class PlantReader
{
    public static readonly string[] Keys =
    [
        "$schema",
        "version",
        "line",
        "timeUnit",
        "demand",
        "failureClock",
        "blocking",
        "costs",
        "crews",
        "machines",
        "products",
        "initialWip",
        "orders",
        "releases",
        "calendar",
        "control",
        "reasons",
    ];

    private readonly LineSource source;
    private readonly Func<string, byte[]> openTable;
    private readonly ICollection<Problem> warnings;
    private readonly InputFields fields;

    // What the readers of the other sections need to know, and so is read first.
    private readonly string lineId;
    private readonly TimeUnit unit;
    private readonly ShiftCalendar? calendar;
    private readonly List<string> productIds;
    private readonly List<Crew> crews;
    private readonly StationReader stationReader;
    private readonly HashSet<string> productsWithReleases = [];

    private PlantReader(LineSource source, Func<string, byte[]> openTable, ICollection<Problem> warnings)
    {
        this.source = source;
        this.openTable = openTable;
        this.warnings = warnings;

        var root = YamlReader.Read(source.Text, source.Path);
        root.RefuseVersionAbove(LineFile.Version);
        fields = root.Fields(Keys);

        lineId = IdRules.ReadLineId(fields.Required("line", "gearbox"));
        unit = fields["timeUnit"] is { } unitNode ? ReadTimeUnit(unitNode) : TimeUnit.Minute;
        calendar = fields["calendar"] is { } calendarNode ? CalendarReader.Read(calendarNode) : null;
        productIds = ReadProductIds();
        crews = UpkeepReader.ReadCrews(fields["crews"]);
        stationReader = new StationReader(unit, productIds, new UpkeepReader(unit, calendar, crews));
    }

    /// <summary>Reads the plant that the source's text describes.</summary>
    /// <param name="openTable">Gives the content of a table, by the name that it has in the file.</param>
    public static Plant Read(LineSource source, Func<string, byte[]> openTable, ICollection<Problem> warnings) =>
        new PlantReader(source, openTable, warnings).ReadPlant();

    private static TimeUnit ReadTimeUnit(InputNode node)
    {
        // Any word for the unit will do, such as "min" or "Minutes".
        var seconds = Quantity.SecondsIn(node.Text);
        foreach (var unit in Enum.GetValues<TimeUnit>())
        {
            if (unit.Seconds() == seconds)
                return unit;
        }
        return node.OneOf<TimeUnit>();
    }

    private static Costs ReadCosts(InputNode? node)
    {
        var defaults = new Costs();
        var costs = node?.Fields("wip", "stock", "backlog");
        return new Costs(
            costs?["wip"]?.NotNegative() ?? defaults.Wip,
            costs?["stock"]?.NotNegative() ?? defaults.Stock,
            costs?["backlog"]?.NotNegative() ?? defaults.Backlog
        );
    }

    private Plant ReadPlant()
    {
        // The control section names operations, so the routes have to be resolved before it can be read.
        var plant = ReadAllButControl();
        var layout = new Layout(plant);
        if (fields["control"] is { } control)
            plant = plant with { Control = ControlReader.Read(control, layout, warnings) };
        if (fields["initialWip"] is { } initialWip)
            plant = plant with { InitialWip = InitialWipReader.Read(initialWip, layout) };
        if (source.Plan is not null)
            plant = FollowingPlan(plant);

        RequireDemand(plant);
        foreach (var warning in LayoutWarnings.Find(layout, plant.Control.Policy, stationReader.Ids))
            warnings.Add(warning);
        return plant;
    }

    private Plant ReadAllButControl()
    {
        var machines = fields.Required("machines", "[{id: M1, cycleTime: 30s}]");
        var stations = stationReader.Read(ListOrTable(machines, StationReader.Columns));
        var orders = ReadOrders();
        return new Plant
        {
            Id = lineId,
            TimeUnit = unit,
            FailureClock = fields["failureClock"]?.OneOf<FailureClock>() ?? FailureClock.Operating,
            Blocking = fields["blocking"]?.OneOf<Blocking>() ?? Blocking.After,
            Costs = ReadCosts(fields["costs"]),
            Crews = crews,
            Stations = stations,
            Products = [.. ReadProducts(stations).Select(MarkIfMadeToOrder)],
            Orders = orders,
            Calendar = calendar,
            Reasons = ReasonsReader.Read(fields["reasons"], unit),
            // Releases, and orders with no ids, already say what to start and when, so with them the default is push.
            Control = new ControlSettings
            {
                Policy =
                    orders.Count > 0 && !orders.Exists(order => order.Id is not null) ? Policy.Push : Policy.Hedging,
            },
        };
    }

    private List<string> ReadProductIds()
    {
        if (fields["products"] is not { } products)
            return [lineId];
        if (fields["demand"] is { } demand)
            throw demand.Error("demand stands beside products.", "Give each product its own demand.");
        if (products.List.Count == 0)
            throw products.Error("There are no products.", "List at least one, or leave products out.");

        var ids = new IdRules("product");
        return products.Each(product => ids.Declare(ProductsReader.IdOf(product)));
    }

    private List<Product> ReadProducts(List<Station> stations)
    {
        var reader = new ProductsReader(unit, calendar, stations, stationReader.Routing);
        if (fields["products"] is { } products)
            return products.Each(reader.ReadProduct);
        return [reader.DefaultProduct(lineId, fields["demand"], stationReader.Ids)];
    }

    /// <summary>Reads the file's orders and releases or, if there is a plan, only the releases of that.</summary>
    private List<Order> ReadOrders()
    {
        var reader = new OrdersReader(unit, calendar, productIds, warnings);
        if (source.Plan is { } plan)
        {
            var planName = new InputNode(plan, Line: 0) { Name = "A plan", Scalar = plan };
            return reader.ReadReleases(ListOrTable(planName, OrdersReader.ReleaseKeys));
        }

        var all = new List<Order>();
        if (fields["orders"] is { } orders)
            all.AddRange(TableReader.IsNamedBy(orders) ? ReadOrderTable(orders) : reader.ReadOrders(orders));
        if (fields["releases"] is { } releases)
        {
            var listed = reader.ReadReleases(ListOrTable(releases, OrdersReader.ReleaseKeys));
            productsWithReleases.UnionWith(listed.Select(release => release.Product));
            all.AddRange(listed);
        }
        return all;
    }

    // In version 1 a column such as 'Material' or 'Delivery date' was not read, and could hold anything. A table
    // that can be read only without those columns must still open.
    private List<Order> ReadOrderTable(InputNode name)
    {
        try
        {
            return ReadOrderTable(name, asExport: true);
        }
        catch (InputException refusal)
        {
            List<Order> orders;
            try
            {
                orders = ReadOrderTable(name, asExport: false);
            }
            catch (InputException)
            {
                throw refusal;
            }

            var problem = refusal.Problems[0];
            var cause = $"{problem.Cause} So only the columns that are headed by a key of the line file are read.";
            warnings.Add(problem with { Cause = cause, IsGuess = true });
            return orders;
        }
    }

    private List<Order> ReadOrderTable(InputNode name, bool asExport)
    {
        var found = new List<Problem>();
        var path = LineFile.PathOfTable(source.Path, TableReader.FileIn(name));
        var rows = TableReader.Read(name, path, openTable, OrdersReader.OrderKeys, found, asExport: asExport);
        var orders = new OrdersReader(unit, calendar, productIds, found).ReadOrders(rows);
        found.ForEach(warnings.Add);
        return orders;
    }

    // The key counts even with no order under it, or a product would be made without limit once its last order had
    // gone.
    private Product MarkIfMadeToOrder(Product product)
    {
        var takesOrders = fields.Node.FindValue("orders") is not null && source.Plan is null;
        var hasOtherWork = product.Demand.Count > 0 || productsWithReleases.Contains(product.Id);
        return product with { IsMadeToOrder = takesOrders && !hasOtherWork };
    }

    /// <summary>The node itself or, if it is the name of a table, that table's rows as a list.</summary>
    private InputNode ListOrTable(InputNode node, string[] columns)
    {
        if (!TableReader.IsNamedBy(node))
            return node;
        var path = LineFile.PathOfTable(source.Path, TableReader.FileIn(node));
        return TableReader.Read(node, path, openTable, columns, warnings);
    }

    private Plant FollowingPlan(Plant plant)
    {
        // A product with no order has raw parts without end, so each that the plan leaves out gets an order for none.
        var unplanned = productIds.Except(plant.Orders.Select(order => order.Product));
        var emptyOrders = unplanned.Select(product => new Order(product, Quantity: 0));
        return plant with
        {
            Orders = [.. plant.Orders, .. emptyOrders],
            Control = plant.Control.WithPolicy(Policy.Push),
        };
    }

    private void RequireDemand(Plant plant)
    {
        if (plant.Control.Policy == Policy.Push)
            return;

        foreach (var (index, product) in plant.Products.Index())
        {
            if (product.Demand.Count > 0 || product.IsMadeToOrder)
                continue;
            if (plant.Orders.Any(order => order.Product == product.Id && order.Due is not null))
                continue;

            var productNode = fields["products"]?.List[index] ?? fields.Node;
            throw productNode.Error(
                $"demand is missing, and {plant.Control.Policy.Word()} control needs it.",
                "Add it, such as 'demand: 84/h', or add 'orders: []', or set 'control: {policy: push}'."
            );
        }
    }
}
