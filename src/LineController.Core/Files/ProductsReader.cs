using LineController.Core.Model;

namespace LineController.Core.Files;

/// <summary>Reads the <c>products</c> of a line file, with their routes and their demand.</summary>
internal sealed class ProductsReader(
    TimeUnit unit,
    ShiftCalendar? calendar,
    IReadOnlyList<Station> stations,
    RoutingReader routing
)
{
    public static readonly string[] ProductKeys = ["id", "demand", "route", "branches", "priority"];

    private const int MaxJobs = 10_000;
    private const int MaxPriority = 1_000;

    private readonly Dictionary<string, Station> stationById = stations.ToDictionary(station => station.Id);
    private int jobCount;

    /// <summary>Gives the value at whose line a problem with a step on this machine is reported.</summary>
    private delegate InputNode ProblemLocator(Machine machine);

    public static InputNode IdOf(InputNode product) => product.Fields(ProductKeys).Required("id", "A");

    /// <summary>What a file with no <c>products</c> means: one product, through every station in order.</summary>
    public Product DefaultProduct(string id, InputNode? demand, IdRules machineIds) =>
        new()
        {
            Id = id,
            Demand = ReadDemand(demand),
            Route = RouteThroughWholeLine(id, machine => machineIds.DeclarationOf(machine.Id)),
        };

    public Product ReadProduct(InputNode node)
    {
        var fields = node.Fields(ProductKeys);
        var id = IdOf(node).Text;
        var branches = ReadBranches(fields["branches"], id);
        var demand = ReadDemand(fields["demand"]);

        var takesWholeLine = fields["route"] is null && branches.Count == 0;
        var route = takesWholeLine
            ? RouteThroughWholeLine(id, _ => node)
            : ReadRoute(fields.Required("route", "[M1, M2]"), id);
        return new Product
        {
            Id = id,
            Demand = demand,
            Branches = branches,
            Route = route,
            Priority = fields["priority"]?.Whole(-MaxPriority, MaxPriority) ?? 0,
        };
    }

    private List<List<Step>> ReadBranches(InputNode? node, string productId)
    {
        if (node is null)
            return [];

        var branches = node.Each(branch => ReadRoute(branch, productId));
        if (branches.Count == 1)
        {
            throw node.Error(
                "One branch makes no assembly.",
                "List two or more, or put its steps at the start of the route."
            );
        }
        return branches;
    }

    private List<Step> RouteThroughWholeLine(string productId, ProblemLocator locate)
    {
        var route = stations.Select(station => new Step(station.Id)).ToList();
        foreach (var step in route)
            CheckStep(step, productId, locate);
        routing.Check(route, id => stationById[id], step => locate(stations[step].Machines[0]));
        return route;
    }

    private List<Step> ReadRoute(InputNode node, string productId)
    {
        var route = node.Each(item => ReadCheckedStep(item, productId));
        if (route.Count == 0)
        {
            throw node.Error(
                $"A route of {productId} is empty.",
                "List the machines that it visits, such as [M1, M2]."
            );
        }

        routing.Check(route, id => stationById[id], step => node.List[step]);
        return route;
    }

    private Step ReadCheckedStep(InputNode node, string productId)
    {
        var step = ReadStep(node);
        CheckStep(step, productId, _ => node);
        return step;
    }

    private Step ReadStep(InputNode node)
    {
        if (node.Entries is null)
            return new Step(node.OneOf(stationById.Keys, "machine"));

        var fields = node.Fields("machine", "cycleTime", "yield", "share", "rework");
        return new Step(
            fields.Required("machine", "M1").OneOf(stationById.Keys, "machine"),
            fields["cycleTime"]?.Duration(unit),
            fields["yield"]?.Share()
        )
        {
            Share = fields["share"]?.Fraction(),
            Rework = routing.Resolve(routing.ReadRework(fields["rework"]), stationById.Keys),
        };
    }

    /// <summary>Refuses a step that its station cannot do, and counts its jobs against the limit.</summary>
    private void CheckStep(Step step, string productId, ProblemLocator locate)
    {
        var station = stationById[step.Station];
        var ableMachines = station.Machines.Where(machine => machine.CanMake(productId)).ToList();
        if (ableMachines.Count == 0)
        {
            var cause = $"No machine of {station.Id} can make {productId}.";
            throw locate(station.Machines[0]).Error(cause, $"Add {productId} to a machine's products.");
        }

        var untimed = ableMachines.Find(machine => machine.CycleTime is null);
        if (step.CycleTime is null && untimed is not null)
            throw locate(untimed).Error($"{untimed.Id} has no cycleTime.", "Add it, such as 'cycleTime: 30s'.");

        jobCount += ableMachines.Count;
        if (jobCount > MaxJobs)
        {
            var cause = $"The routes have more than {MaxJobs} steps in all.";
            throw locate(ableMachines[0]).Error(cause, "Group similar products into families.");
        }
    }

    private List<DemandRate> ReadDemand(InputNode? node)
    {
        if (node is null)
            return [];
        if (node.Items is null)
            return [new DemandRate(From: 0, ReadRate(node))];
        return ReadDemandSchedule(node);
    }

    private List<DemandRate> ReadDemandSchedule(InputNode node)
    {
        var previousFrom = double.NegativeInfinity;
        return node.Each(entry =>
        {
            var fields = entry.Fields("from", "rate");
            var from = CalendarReader.ReadTimeSinceStart(fields.Required("from", "8h"), calendar, unit);
            if (from <= previousFrom)
            {
                throw entry.Error(
                    "This entry does not begin after the one before it.",
                    "List the demand in order of time."
                );
            }

            previousFrom = from;
            return new DemandRate(from, ReadRate(fields.Required("rate", "84/h")));
        });
    }

    private double ReadRate(InputNode node)
    {
        var written = node.Rate(unit);
        var hasShifts = calendar is not null && calendar.Shifts.Count > 0;
        var isPerDayOrLonger = written.Per * unit.Seconds() >= TimeUnit.Day.Seconds();
        if (hasShifts && isPerDayOrLonger)
        {
            throw node.BadValue(
                "which with shifts may mean days on the calendar or days of work",
                "Give it per hour or minute of working time."
            );
        }
        return written.Rate;
    }
}
