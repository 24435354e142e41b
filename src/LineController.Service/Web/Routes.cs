using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using LineController.Service.Lines;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace LineController.Service.Web;

/// <summary>The HTTP routes. They only read what the lines last published, so no request can delay a permit.</summary>
internal static class Routes
{
    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase) },
    };

    public static void Map(WebApplication app, IReadOnlyList<RunningLine> lines)
    {
        // Alive: a restart would not help. Ready: permits can flow.
        app.MapGet("/healthz", () => Check(lines.Where(line => line.Worker.IsDead).Select(line => $"{line.Id}: {line.Worker.Fault}")));
        app.MapGet("/readyz", () => Check(lines.SelectMany(line => line.Obstacles.Select(alarm => $"{line.Id}: {alarm.Text}"))));
        app.MapGet("/", () => Results.Redirect("/api/lines"));
        app.MapGet("/api/lines", () => Results.Json(new { Lines = lines.Select(line => line.Id) }, Json));
        app.MapGet("/api/lines/{id}", (string id) => lines.FirstOrDefault(line => line.Id == id) is { } line
            ? Results.Json(State(line), Json)
            : Results.Json(new { Error = "There is no such line.", Lines = lines.Select(other => other.Id) }, Json, statusCode: StatusCodes.Status404NotFound));
    }

    private static JsonNode State(RunningLine line)
    {
        var state = JsonSerializer.SerializeToNode(line.View, Json)!;
        state["counts"] = JsonSerializer.SerializeToNode(line.Worker.Counts, Json);
        return state;
    }

    private static IResult Check(IEnumerable<string> problems) => problems.ToList() is [_, ..] found
        ? Results.Text(string.Join('\n', found) + '\n', statusCode: StatusCodes.Status503ServiceUnavailable)
        : Results.Text("ok\n");
}
