import { zipSync } from 'fflate';

const RELATIONS = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';

function cellXml(value, address) {
  if (value === null) return '';
  if (typeof value === 'number') return `<c r="${address}"><v>${value}</v></c>`;
  if (value.serial) return `<c r="${address}" s="1"><v>${value.serial}</v></c>`;
  return `<c r="${address}" t="inlineStr"><is><t>${value}</t></is></c>`;
}

function rowXml(cells, i) {
  const xml = cells.map((cell, j) => cellXml(cell, String.fromCharCode(65 + j) + (i + 1)));
  return `<row r="${i + 1}">${xml.join('')}</row>`;
}

/** A workbook. Each sheet is rows of numbers, strings, null or `{ serial }` dates; or its rows' XML. */
export function xlsxFile(sheets) {
  const names = Object.keys(sheets);
  const each = (write) => names.map(write).join('');
  const files = {
    'xl/workbook.xml': `<workbook xmlns:r="${RELATIONS}"><sheets>${each((name, i) => `<sheet name="${name}" sheetId="${i + 1}" r:id="r${i}"/>`)}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${each((_, i) => `<Relationship Id="r${i}" Type="${RELATIONS}/worksheet" Target="worksheets/${i}.xml"/>`)}</Relationships>`,
    'xl/styles.xml':
      '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>',
  };
  Object.values(sheets).forEach((rows, i) => {
    const xml = typeof rows === 'string' ? rows : rows.map(rowXml).join('');
    files[`xl/worksheets/${i}.xml`] = `<worksheet><sheetData>${xml}</sheetData></worksheet>`;
  });
  return zipSync(
    Object.fromEntries(Object.entries(files).map(([name, xml]) => [name, Buffer.from(xml)])),
  );
}
