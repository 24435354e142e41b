using LineController.Core.Model;

namespace LineController.Core.Files;

/// <summary>Reads <c>rework</c> and <c>share</c>, which take parts out of the plain order of their route.</summary>
/// <remarks>Whether they make sense depends on the route, so it remembers where each was given.</remarks>
internal sealed class RoutingReader
{
    private readonly Dictionary<Rework, InputNode> placeOfRework = new(ReferenceEqualityComparer.Instance);

    /// <summary>Reads <c>{share, to}</c>, or a bare share for parts that the step itself does again.</summary>
    public Rework? ReadRework(InputNode? node)
    {
        if (node is null)
            return null;

        var fields = node.Entries is null ? null : node.Fields("share", "to");
        var share = fields?.Required("share", "5%") ?? node;
        if (share.Fraction() == 1)
            throw share.BadValue("so no part would ever get through", "Give a share below 1, such as 5%.");

        var rework = new Rework(share.Fraction(), fields?["to"]?.Text);
        placeOfRework.Add(rework, fields?["to"] ?? node);
        return rework;
    }

    /// <summary>The rework with its target spelt as the station's id is, once all stations are known.</summary>
    public Rework? Resolve(Rework? rework, IReadOnlyCollection<string> stationIds)
    {
        if (rework?.To is null)
            return rework;

        var place = placeOfRework[rework];
        var resolved = rework with { To = place.OneOf(stationIds, "machine") };
        placeOfRework.Add(resolved, place);
        return resolved;
    }

    /// <summary>Refuses a branch or a route whose parts cannot go where its steps send them.</summary>
    /// <param name="locate">By the index of a step: where a problem with it is reported.</param>
    public void Check(IReadOnlyList<Step> steps, Func<string, Station> stationById, Func<int, InputNode> locate)
    {
        var takesRework = new bool[steps.Count];
        foreach (var (index, step) in steps.Index())
        {
            if ((step.Rework ?? stationById(step.Station).Rework) is { Share: > 0, To: { } to } rework)
                takesRework[LatestVisit(steps, index, to, rework)] |= to != step.Station;
        }

        foreach (var (index, step) in steps.Index())
        {
            var share = step.Share ?? stationById(step.Station).Share;
            if (index == 0 && share < 1)
            {
                var cause = $"No part can go past {step.Station}, because a route begins there.";
                throw locate(index).Error(cause, "Leave share out, or make a product of the parts that begin later.");
            }
            if (share == 0 && !takesRework[index])
            {
                var cause = $"No part takes the step at {step.Station}, and none is sent back to it.";
                throw locate(index)
                    .Error(
                        cause,
                        $"Give it a share above 0, or a later step 'rework: {{share: 5%, to: {step.Station}}}'."
                    );
            }
        }
    }

    private int LatestVisit(IReadOnlyList<Step> steps, int sender, string station, Rework rework)
    {
        for (var index = sender; index >= 0; index--)
        {
            if (steps[index].Station == station)
                return index;
        }

        throw placeOfRework[rework]
            .Error(
                $"{steps[sender].Station} sends parts back to {station}, which does not come before it on their route.",
                $"For a station that does only rework, put it just before {steps[sender].Station} with 'share: 0'."
            );
    }
}
