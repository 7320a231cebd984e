using System.Text.Json;

namespace Sparewatch.Monitor.Tests.Commands.Service;

/// <summary>An asset has a pass at ten each day, and that of 3 January brings nothing.</summary>
public sealed class ReplayContactsTests : IDisposable
{
    private const string Model = """
        version: 1
        name: sat
        blocks: [{id: radio, reserves: 1, parameters: [{channel: watts, nominal: 5, low: {critical: 3}}]}]
        """;

    private const string Calendar = """
        BEGIN:VCALENDAR
        BEGIN:VEVENT
        UID:daily
        LOCATION:north
        DTSTART:20150101T100000Z
        DURATION:PT10M
        RRULE:FREQ=DAILY
        END:VEVENT
        END:VCALENDAR
        """;

    private static readonly DateTime First = new(2025, 1, 1, 10, 0, 0, DateTimeKind.Utc);

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("calendar")]
    [InlineData("table")]
    [InlineData("events table")]
    [InlineData("events")]
    public async Task Every_kind_of_plan_finds_the_empty_contact(string kind)
    {
        string[] plan = kind switch
        {
            "calendar" => ["--contacts", _scratch.Write("plan.ics", Calendar)],
            "table" => ["--contacts", Plan("station,start,end", day => $"north,{day:O},{day.AddMinutes(10):O}")],
            "events table" =>
            [
                Plan("time,type,station,start,end", day => $"{First:O},contact,north,{day:O},{day.AddMinutes(10):O}"),
            ],
            _ =>
            [
                Plan("", day =>
                    $$"""{"time": "{{First:O}}", "type": "contact", "station": "north", "start": "{{day:O}}", "end": "{{day.AddMinutes(10):O}}"}"""
                ),
            ],
        };

        var page = Assert.Single(await PagesAsync(Telemetry([0, 1, 3, 4]), plan));

        Assert.Equal("missed_contact", page.GetProperty("kind").GetString());
        Assert.Equal(First.AddDays(2).AddMinutes(10), page.GetProperty("time").GetDateTime());
    }

    [Fact]
    public async Task A_history_may_have_more_contacts_than_a_plan_holds()
    {
        var pages = await PagesAsync(
            Telemetry(Enumerable.Range(-2600, 2605).Except([2]), samplesPerPass: 1),
            "--contacts",
            _scratch.Write("plan.ics", Calendar)
        );

        Assert.Equal(First.AddDays(2).AddMinutes(10), Assert.Single(pages).GetProperty("time").GetDateTime());
    }

    [Fact]
    public async Task Recorded_telemetry_that_leads_up_to_a_contact_came_in_it()
    {
        var rows = Enumerable.Range(0, 96).Select(hour => $"{First.AddHours(hour + 0.5):O},5");
        var telemetry = _scratch.Write("stored.csv", $"time,watts\n{string.Join('\n', rows)}");

        Assert.Empty(await PagesAsync(telemetry, "--contacts", _scratch.Write("plan.ics", Calendar)));
    }

    [Fact]
    public async Task The_report_names_the_contact_to_switch_in_and_warns_of_contacts_that_have_no_asset()
    {
        var other = Plan("asset,start,end", day => $"other,{day:O},{day.AddMinutes(10):O}");
        var telemetry = Telemetry(Enumerable.Range(0, 70), wearPerDay: 0.02);

        var result = await ReplayAsync(
            telemetry,
            "--contacts",
            _scratch.Write("plan.ics", Calendar),
            "--contacts",
            other
        );

        Assert.Matches(@"Switch radio in the contact with north at 2025-03-\d\d 10:00 UTC\.", result.Out);
        Assert.Contains("7 contacts left out", result.Error);
    }

    private string Plan(string header, Func<DateTime, string> row) =>
        _scratch.Write(
            "plan",
            string.Join('\n', Enumerable.Range(0, 7).Select(day => row(First.AddDays(day))).Prepend(header)).Trim()
        );

    private string Telemetry(IEnumerable<int> days, int samplesPerPass = 8, double wearPerDay = 0)
    {
        var rows = days.SelectMany(day =>
            Enumerable
                .Range(1, samplesPerPass)
                .Select(minute =>
                    FormattableString.Invariant(
                        $"{First.AddDays(day).AddMinutes(minute):O},{5 - (day * wearPerDay) + (minute % 3 * 0.01)}"
                    )
                )
        );
        return _scratch.Write("telemetry.csv", $"time,watts\n{string.Join('\n', rows)}");
    }

    private Task<CommandResult> ReplayAsync(params string[] arguments) =>
        CommandResult.RunAsync(["replay", "--model", _scratch.Write("model.yaml", Model), .. arguments]);

    private async Task<List<JsonElement>> PagesAsync(string telemetry, params string[] plan) =>
        [.. (await ReplayAsync([telemetry, .. plan, "--json"])).Json.GetProperty("pages").EnumerateArray()];
}
