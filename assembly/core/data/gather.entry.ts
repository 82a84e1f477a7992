// The kernel that copies chosen rows.

export { gatherRows } from './gather';
