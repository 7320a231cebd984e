using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Contacts;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Tests.Payloads;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Tests.Contacts;

public sealed class ContactFileTests : IDisposable
{
    private const string Daily = "UID:d\nLOCATION:north\nDTSTART;TZID=Europe/Berlin:20260327T100000\nDURATION:PT10M\n";

    private static readonly DateTime Now = new(2026, 3, 27, 0, 0, 0, DateTimeKind.Utc);

    private readonly Scratch _scratch = new();
    private readonly List<string> _warnings = [];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("start,end,station\n2026-03-27T23:55:00Z,2026-03-28T00:05:00Z,north")]
    [InlineData("Pass list\n\nGround Station;AOS (UTC);LOS (UTC);Max el\nnorth;27.03.2026 23:55;28.03.2026 00:05;41,5")]
    [InlineData("Date,AOS,LOS,Site\n2026-03-27,23:55:00,00:05:00,north")]
    [InlineData(
        "Start Time (Europe/Berlin)\tStop Time (Europe/Berlin)\tstation\n2026-03-28 00:55\t2026-03-28 01:05\tnorth"
    )]
    [InlineData("""[{"start": 1774655700, "end": 1774656300, "station": "north"}]""")]
    [InlineData("""{"start": "2026-03-27T23:55:00Z", "end": "2026-03-28T00:05:00Z", "station": "north"}""")]
    public void A_table_is_read_as_planners_write_it(string text) => Assert.Equal(["03-27 23:55 10 north"], Read(text));

    [Fact]
    public void A_later_row_moves_or_cancels_an_earlier_one() =>
        Assert.Equal(
            ["03-27 12:00 10 a", "cancelled b"],
            Read(
                """
                id,start,end,status
                a,2026-03-27 10:00,2026-03-27 10:10,
                b,2026-03-27 11:00,2026-03-27 11:10,
                a,2026-03-27 12:00,2026-03-27 12:10,confirmed
                b,,,Canceled
                """
            )
        );

    [Theory]
    [InlineData("start,end\n2026-03-27 10:00,2026-03-27 10:10\n2026-03-27 11:00,soon", ":3: the contact's end: 'soon'")]
    [InlineData("start,end\n2026-03-27 10:00,2026-03-27 09:10", ":2: a contact must end after its start")]
    [InlineData("start,end\n2026-03-27 10:00,2027-03-27 10:10", ":2: a contact lasts at most")]
    [InlineData("start,end\n01/02/2026 10:00,01/02/2026 10:10", "day and month cannot be told apart")]
    [InlineData("time,volts\n2026-03-27 10:00,8", "need the columns 'start' and 'end'")]
    [InlineData("BEGIN:VCALENDAR\nBEGIN:VEVENT\nUID:a", "cut short")]
    [InlineData("BEGIN:VCALENDAR\nno colon here\nEND:VCALENDAR", "cannot be read")]
    public void A_bad_file_is_refused_with_its_place_and_cause(string text, string message) =>
        Assert.Contains(message, Assert.Throws<BadInputException>(() => Read(text)).Message);

    [Fact]
    public void A_series_keeps_its_local_time_and_its_instances_can_be_moved_and_cancelled() =>
        Assert.Equal(
            [
                "03-27 09:00 10 north d@20260327T090000Z",
                "cancelled d@20260328T090000Z",
                "03-29 08:00 10 north d@20260329T080000Z",
                "03-30 15:00 12 north d@20260330T080000Z",
                "cancelled d@20260331T080000Z",
            ],
            Read(
                Calendar(
                    "UID:d\nRECURRENCE-ID:20260330T080000Z\nDTSTART:20260330T150000Z\nDTEND:20260330T151200Z",
                    $"{Daily}RRULE:FREQ=DAILY;COUNT=5\nEXDATE;TZID=Europe/Berlin:20260331T100000",
                    "UID:d\nRECURRENCE-ID;TZID=Europe/Berlin:20260328T100000\nSTATUS:CANCELLED"
                )
            )
        );

    [Theory]
    [InlineData("DTSTART;TZID=W. Europe Standard Time:20260327T100000", "", "09:00")]
    [InlineData("DTSTART:20260327T100000", "", "10:00")]
    [InlineData("DTSTART:20260327T100000", "+03:00", "07:00")]
    [InlineData("DTSTART:20260327T100000\nRRULE:FREQ=DAILY;COUNT=1", "+03:00", "07:00")]
    [InlineData("DTSTART:20260327T100000Z", "+03:00", "10:00")]
    public void An_entry_is_read_in_its_zone_and_has_no_id_without_a_uid(string start, string zone, string expected) =>
        Assert.Equal([$"03-27 {expected} 10"], Read(Calendar($"{start}\nDURATION:PT10M"), zone));

    [Fact]
    public void A_rule_with_no_end_is_followed_from_now_for_a_year()
    {
        var contacts = Read(Calendar("UID:d\nDTSTART:20100101T100000Z\nDTEND:20100101T101000Z\nRRULE:FREQ=DAILY"));

        Assert.Equal(366, contacts.Count);
        Assert.StartsWith("03-27 10:00", contacts[0]);
    }

    [Theory]
    [InlineData(Daily + "RRULE:FREQ=SECONDLY", "the entry 'd': its RRULE repeats too often")]
    [InlineData(Daily + "RRULE:FREQ=MINUTELY", "at most 200,000 contacts")]
    [InlineData(Daily + "RRULE:FREQ=DAILY;BYMONTH=2;BYMONTHDAY=30", "the entry 'd': its RRULE gives no further date")]
    [InlineData(Daily + "RECURRENCE-ID;RANGE=THISANDFUTURE:20260327T090000Z", "THISANDFUTURE")]
    [InlineData("UID:d\nDTSTART:20260327T100000Z", "the entry 'd': it needs DTSTART, and DTEND or DURATION")]
    [InlineData("UID:d\nDTSTART;TZID=Olympus Mons:20260327T100000\nDURATION:PT10M", "Olympus Mons")]
    public void A_bad_entry_is_refused(string entry, string message) =>
        Assert.Contains(message, Assert.Throws<BadInputException>(() => Read(Calendar(entry))).Message);

    [Fact]
    public void The_newest_version_of_an_entry_holds_and_a_whole_day_is_no_contact()
    {
        var calendar = Calendar(
            $"{Daily}SEQUENCE:2",
            "UID:d\nSEQUENCE:1\nDTSTART:20260327T200000Z\nDURATION:PT10M",
            "UID:holiday\nDTSTART;VALUE=DATE:20260403"
        );

        Assert.Equal(["03-27 09:00 10 north d"], Read(calendar));
        Assert.Contains("'holiday' has a date but no time", Assert.Single(_warnings));
    }

    [Fact]
    public void An_entry_goes_to_the_asset_that_it_states_or_mentions()
    {
        const string times = "\nDTSTART:20260327T100000Z\nDURATION:PT10M";
        var file = Open(
            Calendar(
                $"UID:a\nSUMMARY:Pass of SAT-1 (S-band){times}",
                $"UID:b\nSUMMARY:sat-12{times}",
                $"UID:c\nSUMMARY:sat-1\nX-SPAREWATCH-ASSET:sat-2{times}"
            )
        );

        Assert.Equal(["a"], file.Of("sat-1", isDefault: true).Select(contact => contact.Report.Id));
        Assert.Equal(["c"], file.Of("sat-2", isDefault: false).Select(contact => contact.Report.Id));
    }

    [Fact]
    public void A_source_can_make_contact_events_in_its_own_zone()
    {
        var listener = new Listener(
            """{topic: "plan/{asset}", format: json, zone: "+03:00", events: [{type: contact, id: "{n}", start: "{aos}", end: "{los}"}]}"""
        );

        var heard = listener.Hear("plan/sat", """{"n": 7, "aos": "2026-03-27 10:00", "los": "2026-03-27 10:10"}""");

        Assert.Equal("03-27 07:00 10 7", Describe(Assert.Single(heard.Events).Event));
    }

    private static string Calendar(params string[] entries) =>
        $"BEGIN:VCALENDAR\nVERSION:2.0\n{string.Concat(entries.Select(entry => $"BEGIN:VEVENT\n{entry}\nEND:VEVENT\n"))}END:VCALENDAR\n";

    private static string Describe(BlockEvent report)
    {
        string[] words = report.Cancelled
            ? ["cancelled", report.Id]
            :
            [
                $"{report.Start:MM-dd HH:mm} {(report.End - report.Start).Value.TotalMinutes}",
                report.Station,
                report.Id,
            ];
        return string.Join(' ', words.OfType<string>());
    }

    private ContactFile Open(string text, string zone = "")
    {
        var options = new ReadOptions { Zone = zone.Length == 0 ? null : Zones.Find(zone), Warn = _warnings.Add };
        return ContactFile.Read(_scratch.Write("plan", text), options, from: Now, Now);
    }

    private List<string> Read(string text, string zone = "") =>
        [.. Open(text, zone).All.Select(contact => Describe(contact.Report))];
}
