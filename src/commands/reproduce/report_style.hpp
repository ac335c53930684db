#pragma once

#include <string_view>

namespace hebbline::reproduce {

inline constexpr std::string_view kReportStyle = R"(
* { box-sizing: border-box; print-color-adjust: exact; -webkit-print-color-adjust: exact }
body { margin: 0 auto; padding: 1.5rem 1rem 4rem; max-width: 62rem; color: #222; background: #fff;
  font: 16px/1.5 system-ui, sans-serif; overflow-wrap: break-word }
h1, h2, h3 { line-height: 1.2; break-after: avoid }
h2 { margin: 3.5rem 0 .3rem; padding-top: 1rem; border-top: 2px solid #222 }
h3 { margin: 2.8rem 0 .8rem }
p { margin: .5rem 0; max-width: 48rem }
a { color: #0b5c94 }
.quiet, th { color: #595959; font-size: .875rem; font-weight: normal }
table { width: 100%; border-collapse: collapse; font-size: .9rem }
th, td { padding: .3rem .6rem .3rem 0; text-align: left; vertical-align: top;
  border-bottom: 1px solid #e2e2e2; font-variant-numeric: tabular-nums }
tr, .claim, .picture, .head { break-inside: avoid }
.tally td + td, .tally th + th, .tally .kinds th { text-align: right }
.tally th[colspan] { color: #222; font-weight: 600; text-align: center }
.tally td { white-space: nowrap }
.tally .first { border-left: 1px solid #e2e2e2 }
.overview { margin: 1.6rem 0 }
.overview h3 { margin: 0 0 .2rem; font-size: 1.05rem }
.failures td:first-child { white-space: nowrap }
.failures td:nth-child(2) { width: 36% }
.tally tr:last-child { font-weight: 600 }
.chips { display: flex; flex-wrap: wrap; gap: .25rem; margin: .3rem 0 .2rem }
.chip { padding: .05rem .45rem; border-radius: .25rem; font-size: .8rem; font-weight: 600;
  white-space: nowrap; text-decoration: none }
.v0 { background: #d3eee2; color: #0a5238 }
.v1 { background: #fdecc2; color: #664400 }
.v2 { background: #fadbd2; color: #8c2410 }
.picture { overflow-x: auto }
.picture img { display: block; max-width: 100%; height: auto }
pre { margin: .6rem 0; padding: .5rem .7rem; background: #f3f3f3; font-size: .8rem;
  white-space: pre-wrap; overflow-wrap: anywhere }
.claim { margin: 1.3rem 0 }
.claim table { table-layout: fixed }
.claim th:first-child { width: 26% }
.claim th:nth-child(2), .claim th:nth-child(3) { width: 15% }
.claim td .chip { display: inline-block; min-width: 4.1rem; margin-right: .4rem; text-align: center }
.aside { color: #595959; font-style: italic }
.aside .chip { background: #eee; color: #444; font-style: normal }
@media screen and (max-width: 40rem) {
  .picture img { min-width: 34rem }
  .claim thead { display: none }
  .claim tr { display: grid; grid-template-columns: 1fr 1fr; padding: .3rem 0;
    border-bottom: 1px solid #e2e2e2 }
  .claim td { padding: 0 .5rem 0 0; border: 0 }
  .claim td:first-child { grid-column: 1 / 3; font-weight: 600 }
  .claim td[data-is]::before { content: attr(data-is); display: block; color: #595959 }
  .wide { overflow-x: auto }
}
@media print {
  html { font-size: 13px }
  body { padding: 0; max-width: none; font-size: 1rem }
  h2.paper { break-before: page; margin-top: 0; border: 0 }
  .picture { break-after: avoid }
  .picture img { max-height: 20cm; object-fit: contain; object-position: left }
}
)";

}  // namespace hebbline::reproduce
