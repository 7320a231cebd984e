using Sparewatch.Monitor.Outputs.Influx;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Integration.Tests.Outputs.Influx;

/// <summary>
/// No answer of any edition may lose a good line, hold up the output for good, or cost many requests.
/// </summary>
public sealed class RefusalTests
{
    private const int Count = 3000;

    /// <summary>Samples of three channels, among alarms whose text looks like InfluxDB's own answers.</summary>
    private static readonly string[] Lines =
    [
        .. Enumerable
            .Range(0, Count)
            .Select(time =>
                time % 50 == 0
                    ? $"alarm,asset=sat\\ 1 message=\"line 2: partial write: a': b dropped=7\",active=1i {time}"
                    : $"parameter,asset=sat\\ 1,channel=c{time % 3} value={time}.5 {time}"
            ),
    ];

    private static readonly Dictionary<string, Func<string, bool>> Faults = new()
    {
        ["one line"] = line => TimeOf(line) == 1500,
        ["a few lines"] = line => TimeOf(line) is 1 or 1234 or Count - 1,
        ["an old dump"] = line => TimeOf(line) < 2000,
        ["a field"] = line => line.Contains(" value="),
        ["a series"] = line => line.Contains("channel=c1"),
        ["every line"] = _ => true,
    };

    public static TheoryData<Dialect> Dialects => [.. Enum.GetValues<Dialect>()];

    [Theory]
    [MemberData(nameof(Dialects))]
    public async Task Good_lines_are_stored_and_bad_ones_counted_in_few_requests(Dialect dialect)
    {
        var maxRequests = dialect switch
        {
            <= Dialect.Version2TypeConflict => 1,
            Dialect.Version2QuotesEveryLine or Dialect.Version3 or Dialect.Version3DeniesPing => 3,
            Dialect.Version3ListsHundredLines or >= Dialect.Version3HostedPartial => 1 + (Count / 100),
            _ => 300,
        };
        foreach (var (fault, isBad) in Faults)
        {
            await using var influx = new StandInInflux(dialect, isBad);
            await influx.StartAsync();

            var result = await WriteAsync(influx);

            Assert.Equal((fault, Lines.Count(isBad)), (fault, result.Refused));
            Assert.True(influx.Stored.SetEquals(Lines.Where(line => !isBad(line))), fault);
            Assert.True(influx.Writes.Count <= maxRequests, $"{fault}: {influx.Writes.Count} requests");
        }
    }

    [Fact]
    public async Task Version_3_is_written_by_its_own_route_and_its_reason_is_passed_on()
    {
        await using var influx = new StandInInflux(Dialect.Version3, Faults["one line"]);
        await influx.StartAsync();

        var result = await WriteAsync(influx);

        Assert.Equal(
            $"/api/v3/write_lp?db=ground&precision=nanosecond&accept_partial=true Bearer {StandInInflux.Token}",
            influx.Writes[0]
        );
        Assert.Contains("invalid column type for column 'value'", result.Cause);
    }

    [Theory]
    [InlineData(
        400,
        """{"error":"invalid character in database name: must be ASCII, containing only letters"}""",
        "database name"
    )]
    [InlineData(400, """{"error":"db name did not start with a number or letter","data":null}""", "db name")]
    [InlineData(400, "serde error: missing field `db`", "missing field")]
    [InlineData(401, """{"error": "the request was not authenticated"}""", "check the token")]
    [InlineData(403, "", "check the token")]
    [InlineData(422, """{"error":"Adding a new database would exceed limit of 5 databases"}""", "5 databases")]
    [InlineData(
        422,
        """{"error":"partial write of line protocol occurred","data":[{"line_number":1,"error_message":"Adding a new database would exceed limit of 5 databases"}]}""",
        "5 databases"
    )]
    [InlineData(500, "write buffer error: error from wal", "error from wal")]
    [InlineData(400, """{"message":"Bad Request"}""", "Bad Request")]
    public async Task What_an_administrator_can_mend_gives_up_no_line(int status, string body, string cause)
    {
        await using var influx = new StandInInflux(Dialect.Version3, _ => false) { Override = _ => (status, body) };
        await influx.StartAsync();

        var outage = await Assert.ThrowsAsync<InfluxUnavailableException>(() => WriteAsync(influx));

        Assert.Contains(cause, outage.Message);
        Assert.InRange(influx.Writes.Count, 1, 50);
    }

    [Theory]
    [InlineData(413, "max request size (10485760 bytes) exceeded")]
    [InlineData(500, "max request size (10485760 bytes) exceeded")]
    [InlineData(413, "<html>413 Request Entity Too Large</html>")]
    public async Task A_request_that_is_too_large_is_split(int status, string body)
    {
        await using var influx = new StandInInflux(Dialect.Version3, _ => false)
        {
            Override = lines => lines.Length > 1000 ? (status, body) : null,
        };
        await influx.StartAsync();

        Assert.Equal(default, await WriteAsync(influx));
        Assert.Equal(Count, influx.Stored.Count);
    }

    [Fact]
    public async Task A_fault_of_a_gateway_that_ends_during_the_search_gives_up_no_line()
    {
        var requests = 0;
        await using var influx = new StandInInflux(Dialect.Version3, _ => false)
        {
            Override = _ => ++requests <= 12 ? (400, """{"message":"Bad Request"}""") : null,
        };
        await influx.StartAsync();

        Assert.Equal(default, await WriteAsync(influx));
        Assert.Equal(Count, influx.Stored.Count);
    }

    [Fact]
    public async Task A_table_beyond_the_limit_of_version_3_does_not_hold_up_the_others()
    {
        const string Body = """{"error":"Update to schema would exceed number of tables limit of 2000 tables"}""";
        await using var influx = new StandInInflux(Dialect.Version3, _ => false)
        {
            Override = lines => lines.Any(line => line.Contains("message=")) ? (422, Body) : null,
        };
        await influx.StartAsync();

        Assert.Equal(Count / 50, (await WriteAsync(influx)).Refused);
        Assert.Equal(Count - (Count / 50), influx.Stored.Count);
    }

    private static int TimeOf(string line) => int.Parse(line.AsSpan(line.LastIndexOf(' ') + 1), provider: null);

    private static async Task<InfluxResult> WriteAsync(StandInInflux influx)
    {
        using var writer = new InfluxWriter(new InfluxSettings(influx.Url, "ground", null, StandInInflux.Token));
        return await writer.WriteAsync(Lines, default);
    }
}
