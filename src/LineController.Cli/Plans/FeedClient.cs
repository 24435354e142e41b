using System.Globalization;
using System.Net;
using System.Net.Http.Headers;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using CsvHelper;
using LineController.Core.Files;
using LineController.Service.Web;

namespace LineController.Cli.Plans;

/// <summary>Reads one line of a running service, and gives it orders, over HTTP.</summary>
internal sealed class FeedClient : IDisposable
{
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(30);

    private static readonly JsonSerializerOptions JsonFormat = new(JsonSerializerDefaults.Web)
    {
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase) },
    };

    private readonly HttpClient http;
    private readonly string lineUrl;

    /// <param name="token">Null for a service that anyone may read.</param>
    public FeedClient(Uri service, string lineId, string? token)
    {
        lineUrl = $"{service.GetLeftPart(UriPartial.Path).TrimEnd('/')}/api/lines/{Uri.EscapeDataString(lineId)}";

        // The token and the orders go to the address that was given, and to no other.
        var handler = new SocketsHttpHandler { AllowAutoRedirect = false, UseProxy = false };
        http = new HttpClient(handler) { Timeout = Timeout };
        if (token is not null)
            http.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Bearer", token);
    }

    public async Task<FedLine> ReadAsync(CancellationToken cancellation)
    {
        var orders = await GetAsync<OrderList>($"{lineUrl}/orders", cancellation);
        var line = await GetAsync<FedLine>(lineUrl, cancellation);
        return line with { Orders = orders.Orders };
    }

    /// <summary>
    /// Places the orders that are new, changes those that are known, and cancels those of no lots. They go as one
    /// table, of which the line takes all or nothing.
    /// </summary>
    public async Task MergeAsync(IEnumerable<FeedOrder> orders, CancellationToken cancellation)
    {
        using var table = new StringWriter();
        using var csv = new CsvWriter(table, CultureInfo.InvariantCulture);
        csv.WriteRecords(
            orders.Select(order => new
            {
                order.Id,
                order.Product,
                order.Quantity,
                Release = $"{order.Release:O}",
            })
        );

        using var request = new HttpRequestMessage(HttpMethod.Post, $"{lineUrl}/orders");
        request.Content = new StringContent(table.ToString(), Encoding.UTF8, "text/csv");
        await SendAsync(request, cancellation);
    }

    /// <summary>An error that names the line's address.</summary>
    public InputException Error(string cause, string fix, bool mayPass = false) =>
        new(lineUrl, null, cause, fix) { MayPass = mayPass };

    public void Dispose() => http.Dispose();

    private static string? CauseIn(string body)
    {
        try
        {
            return JsonSerializer.Deserialize<Refusal>(body, JsonFormat)?.Error;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private async Task<T> GetAsync<T>(string url, CancellationToken cancellation)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, url);
        var body = await SendAsync(request, cancellation);
        try
        {
            return JsonSerializer.Deserialize<T>(body, JsonFormat) ?? throw new JsonException();
        }
        catch (JsonException)
        {
            throw Error("The answer is not that of a line.", "Give the address of 'linectl run', of this version.");
        }
    }

    private async Task<string> SendAsync(HttpRequestMessage request, CancellationToken cancellation)
    {
        try
        {
            using var response = await http.SendAsync(request, cancellation);
            var body = await response.Content.ReadAsStringAsync(cancellation);
            return response.IsSuccessStatusCode ? body : throw Refused(response.StatusCode, body);
        }
        catch (Exception error) when (error is HttpRequestException || error.InnerException is TimeoutException)
        {
            var cause = $"The service does not answer: {error.Message.TrimEnd('.')}.";
            throw Error(cause, "Check the address, and that the service runs.", mayPass: true);
        }
    }

    private InputException Refused(HttpStatusCode status, string body)
    {
        var fix = status switch
        {
            HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden =>
                $"Put a token that may place orders in {AccessTokens.OperatorVariable}.",
            HttpStatusCode.NotFound => "Check that the service runs the study's line.",
            _ => "Look at the line's page, and try again.",
        };
        var cause = $"The service answers {(int)status}. {CauseIn(body)}".TrimEnd();
        return Error(cause, fix, mayPass: status == HttpStatusCode.ServiceUnavailable);
    }

    private sealed record OrderList(List<PlacedOrder> Orders);

    private sealed record Refusal(string Error);
}
